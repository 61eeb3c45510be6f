import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/**
 * The C addon in native/. A call that fails returns the negated errno. shared-arrays.ts gives the
 * layout of the buffers.
 */
export interface Addon {
  /** Writes the time into `wallClock`, as `send` also does. */
  readWallClock(): number;
  readonly wallClock: ArrayBuffer;
  readClockState(fourDoubles: Uint8Array): number;

  /** Returns an eventfd through which another thread can end a `wait`. */
  openWakeup(): number;
  signalWakeup(fd: number): number;
  closeWakeup(fd: number): number;

  openLoop(wakeupFd: number): number;
  /**
   * Sleeps until a socket is ready, the wake-up is signalled or the deadline comes; a deadline of 0
   * only polls. Fills `ready`, and returns the number of entries.
   */
  wait(deadlineNs: number): number;
  readonly ready: ArrayBuffer;
  /** Sleeps until the deadline, ignoring sockets and the wake-up. */
  sleepUntil(deadlineNs: number): number;
  /** `mode` is a `WatchMode`. */
  setWatchMode(fd: number, mode: number): number;

  /** Binds to the `from` of `request`, and writes the bound endpoint back there. */
  openSocket(flags: number, ttl: number, queueBytes: number): number;
  forbidFragments(fd: number, isIPv4: 0 | 1): number;
  closeSocket(fd: number): number;
  openLinkSocket(interfaceIndex: number, filter: Uint8Array, queueBytes: number): number;
  closeLinkSocket(fd: number): number;
  /** Sends an rtnetlink request, and returns the length of the response. */
  queryNetlink(request: Uint8Array, response: Uint8Array): number;
  /** Fills `packetRecords` and `payloads`, and returns the number of packets. */
  receive(fd: number): number;
  readonly packetRecords: ArrayBuffer;
  readonly payloads: ArrayBuffer;
  /** Fills `errorRecords` from the socket's error queue, and returns the number of entries. */
  receiveErrors(fd: number): number;
  readonly errorRecords: ArrayBuffer;
  /** Fills `words` with SO_MEMINFO: the size and fill of the socket's queues, and its drops. */
  readSocketMemory(fd: number, words: Uint8Array): number;
  /** Sets whether the kernel gives the socket's IPv6 packets a Flow Label. */
  useFlowLabels(fd: number, isOn: 0 | 1): number;
  /** Sends the packet that `request` describes. */
  send(fd: number, bytes: Uint8Array): number;
  readonly request: ArrayBuffer;
  /** Sends the first `count` of `queuedRequests`, and writes each result into its request. */
  sendQueued(fd: number, count: number): number;
  readonly queuedRequests: ArrayBuffer;
  /** Sets whether packets get a transmit stamp by default, without a control message each. */
  stampEverySend(fd: number, isOn: 0 | 1): number;
  /** Numbers transmit stamps from 0 again. Fails if a pending stamp may still come. */
  restartStamps(fd: number, anyPending: 0 | 1): number;
  useHardwareStamps(fd: number): number;

  setTos(fd: number, tos: number): number;
  saveSyn(fd: number): number;
  unacknowledgedOctets(fd: number): number;
  /** Returns 1 for a descriptor so near the limit that it is reserved for the management API. */
  isReservedDescriptor(fd: number): number;
  readSyn(fd: number, headers: Uint8Array): number;

  openAes(key: Uint8Array): number;
  encrypt(context: number, bytes: Uint8Array, length: number): number;
  decrypt(context: number, bytes: Uint8Array, length: number): number;
  openHmac(digest: string, key: Uint8Array): number;
  sign(context: number, text: Uint8Array, length: number, tag: Uint8Array, offset: number): number;
  verify(
    context: number,
    text: Uint8Array,
    length: number,
    tag: Uint8Array,
    offset: number,
  ): number;
  closeCipher(context: number): number;
}

function loadAddon(): Addon | Error {
  if (process.platform !== 'linux') return new Error('the native addon needs Linux');
  try {
    const loadBuild = createRequire(import.meta.url)('node-gyp-build') as (root: string) => Addon;
    // V8 looks a function up in the addon at every call, but only once in a prototype.
    return Object.create(loadBuild(fileURLToPath(new URL('../..', import.meta.url)))) as Addon;
  } catch (error) {
    const [cause = ''] = (error as Error).message.split('\n');
    const isAbsent = cause.startsWith('No native build');
    return new Error(
      `the native addon ${isAbsent ? 'is not built' : `did not loadAddon (${cause})`}`,
    );
  }
}

const loaded = loadAddon();

/** The addon if it could be loaded, whichever driver is chosen. */
export const installedAddon = loaded instanceof Error ? undefined : loaded;

export type DriverName = 'native' | 'dgram';

export interface DriverChoice {
  name: DriverName;
  /** Set for the node:dgram driver: a sentence to log once, on why it is used and what it lacks. */
  notice?: string;
}

/** The native driver, unless it is missing or TWAMP_AGENT_SOCKET_DRIVER says `dgram`. */
export function chooseDriver(wanted = process.env.TWAMP_AGENT_SOCKET_DRIVER): DriverChoice {
  if (wanted === 'dgram') return fallBackToDgram('TWAMP_AGENT_SOCKET_DRIVER asks for it');
  if (wanted && wanted !== 'native') {
    throw new Error(`TWAMP_AGENT_SOCKET_DRIVER must be "native" or "dgram", not "${wanted}"`);
  }
  if (!(loaded instanceof Error)) return { name: 'native' };
  if (wanted) throw new Error(`TWAMP_AGENT_SOCKET_DRIVER is "native", but ${loaded.message}`);
  return fallBackToDgram(loaded.message);
}

function fallBackToDgram(reason: string): DriverChoice {
  const lost = 'timestamps are taken in user space, and TTL, DSCP and ICMP are out of reach';
  return { name: 'dgram', notice: `Using node:dgram because ${reason}: ${lost}.` };
}

/** The addon, unless it is missing or this thread uses the node:dgram driver. */
export const addon = process.env.TWAMP_AGENT_SOCKET_DRIVER === 'dgram' ? undefined : installedAddon;
