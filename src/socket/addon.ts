import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/** The C addon. A failed call returns the negated errno. shared-arrays.ts lays out the buffers. */
export interface Addon {
  /** Leaves the time in `wallClock`, as `send` does. */
  readWallClock(): number;
  readonly wallClock: ArrayBuffer;
  readClockState(fourDoubles: Uint8Array): number;

  openDoorbell(): number;
  ringDoorbell(fd: number): number;
  closeDoorbell(fd: number): number;

  openLoop(doorbell: number): number;
  /** Sleeps until a socket is ready, the doorbell rings or the deadline comes; fills `ready`. */
  wait(deadline: number): number;
  readonly ready: ArrayBuffer;
  /** Sleeps until the deadline, whatever comes. */
  doze(deadline: number): number;
  /** Takes one of `watch`. */
  setWatch(fd: number, how: number): number;

  /** Binds to the `from` of `request`, and leaves the bound endpoint there. */
  openSocket(flags: number, ttl: number, queueBytes: number): number;
  closeSocket(fd: number): number;
  openLinkSocket(interfaceIndex: number, filter: Uint8Array, queueBytes: number): number;
  closeLinkSocket(fd: number): number;
  /** Sends an rtnetlink request, and returns the length of the answer. */
  askKernel(request: Uint8Array, answer: Uint8Array): number;
  /** Fills `records` and `payloads`, and returns how many. */
  receive(fd: number): number;
  readonly records: ArrayBuffer;
  readonly payloads: ArrayBuffer;
  /** Fills `notices`, and returns how many. */
  receiveErrors(fd: number): number;
  readonly notices: ArrayBuffer;
  countDrops(fd: number): number;
  /** Sends as `request` says. */
  send(fd: number, bytes: Uint8Array): number;
  readonly request: ArrayBuffer;
  /** Sends the first `count` requests of `queue`, and leaves each one's result there. */
  sendQueued(fd: number, count: number): number;
  readonly queue: ArrayBuffer;
  /** Spares each `send` the asking for its transmit stamp. */
  stampEverySend(fd: number, isOn: 0 | 1): number;
  /** Numbers transmit stamps from 0 again, unless one that is awaited may still come. */
  restartStamps(fd: number, anyAwaited: 0 | 1): number;
  useHardwareStamps(fd: number): number;

  setTos(fd: number, tos: number): number;
  saveSyn(fd: number): number;
  /** 1 for one of the last descriptors that the process may have. */
  isReserved(fd: number): number;
  readSyn(fd: number, headers: Uint8Array): number;

  openAes(key: Uint8Array): number;
  encrypt(context: number, bytes: Uint8Array, length: number): number;
  decrypt(context: number, bytes: Uint8Array, length: number): number;
  openHmac(digest: string, key: Uint8Array): number;
  sign(context: number, text: Uint8Array, length: number, tag: Uint8Array, at: number): number;
  verify(context: number, text: Uint8Array, length: number, tag: Uint8Array, at: number): number;
  closeCipher(context: number): number;
}

function load(): Addon | Error {
  if (process.platform !== 'linux') return new Error('the native addon needs Linux');
  try {
    const loadBuild = createRequire(import.meta.url)('node-gyp-build') as (root: string) => Addon;
    // V8 looks a function up in the addon at every call, but only once in a prototype.
    return Object.create(loadBuild(fileURLToPath(new URL('../..', import.meta.url)))) as Addon;
  } catch (error) {
    const [cause = ''] = (error as Error).message.split('\n');
    const isAbsent = cause.startsWith('No native build');
    return new Error(`the native addon ${isAbsent ? 'is not built' : `did not load (${cause})`}`);
  }
}

const loaded = load();

/** The addon, if it is there, whichever driver is chosen. */
export const installedAddon = loaded instanceof Error ? undefined : loaded;

export type DriverName = 'native' | 'dgram';

export interface DriverChoice {
  name: DriverName;
  /** With the node:dgram driver: one sentence, to log once, on why and on what is lost. */
  notice?: string;
}

/** The native driver, unless it is missing or TWAMP_AGENT_SOCKET_DRIVER says `dgram`. */
export function chooseDriver(wanted = process.env.TWAMP_AGENT_SOCKET_DRIVER): DriverChoice {
  if (wanted === 'dgram') return fallBack('TWAMP_AGENT_SOCKET_DRIVER asks for it');
  if (wanted && wanted !== 'native') {
    throw new Error(`TWAMP_AGENT_SOCKET_DRIVER must be "native" or "dgram", not "${wanted}"`);
  }
  if (!(loaded instanceof Error)) return { name: 'native' };
  if (wanted) throw new Error(`TWAMP_AGENT_SOCKET_DRIVER is "native", but ${loaded.message}`);
  return fallBack(loaded.message);
}

function fallBack(reason: string): DriverChoice {
  const lost = 'timestamps are taken in user space, and TTL, DSCP and ICMP are out of reach';
  return { name: 'dgram', notice: `Using node:dgram because ${reason}: ${lost}.` };
}

/** The addon, if this thread is to use it. */
export const addon = process.env.TWAMP_AGENT_SOCKET_DRIVER === 'dgram' ? undefined : installedAddon;
