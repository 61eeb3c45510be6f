import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { DriverName } from './driver.js';

/**
 * The C addon; native/addon.h describes the shared arrays. A call that fails returns the
 * negated errno.
 */
export interface Addon {
  readWallClock(): number;
  readClockState(state: Float64Array): number;
  /** Seconds and nanoseconds, as left by `readWallClock` and `send`. */
  readonly wallClock: Uint32Array;

  openDoorbell(): number;
  ringDoorbell(fd: number): number;
  closeDoorbell(fd: number): number;

  openLoop(doorbell: number): number;
  /** Sleeps until a socket is ready, the doorbell rings or the deadline comes; fills `ready`. */
  wait(deadline: number): number;
  readonly ready: Int32Array;

  /** Binds to the endpoint at the start of `request`, and leaves the bound one there. */
  openSocket(flags: number, ttl: number): number;
  closeSocket(fd: number): number;
  /** Both fill `records`; the first fills `payloads` too. */
  receive(fd: number): number;
  receiveErrors(fd: number): number;
  readonly records: Int32Array;
  readonly payloads: Uint8Array;
  countDrops(fd: number): number;
  /** Sends as `request` says. */
  send(fd: number, bytes: Uint8Array): number;
  readonly request: Int32Array;
  /** Numbers transmit stamps from 0 again, unless an older one may still come. */
  restartStamps(fd: number, noneAwaited: number): number;
  useHardwareStamps(fd: number): number;

  openAes(key: Uint8Array): number;
  encrypt(context: number, bytes: Uint8Array, length: number): number;
  decrypt(context: number, bytes: Uint8Array, length: number): number;
  openHmac(digestBits: number, key: Uint8Array): number;
  sign(context: number, text: Uint8Array, length: number, tag: Uint8Array, at: number): number;
  verify(context: number, text: Uint8Array, length: number, tag: Uint8Array, at: number): number;
  closeCipher(context: number): number;
}

function load(): Addon | Error {
  if (process.platform !== 'linux') return new Error('the native addon needs Linux');
  try {
    const loadBuild = createRequire(import.meta.url)('node-gyp-build') as (root: string) => Addon;
    return loadBuild(fileURLToPath(new URL('../..', import.meta.url)));
  } catch (error) {
    const [cause = ''] = (error as Error).message.split('\n');
    const isAbsent = cause.startsWith('No native build');
    return new Error(`the native addon ${isAbsent ? 'is not built' : `did not load (${cause})`}`);
  }
}

const loaded = load();

/** The addon, if it is there, whichever driver is chosen. */
export const installedAddon = loaded instanceof Error ? undefined : loaded;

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
