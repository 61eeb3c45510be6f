import { getSystemErrorName } from 'node:util';
import {
  parentPort,
  Worker,
  workerData,
  type TransferListItem,
  type WorkerOptions,
} from 'node:worker_threads';
import {
  addon,
  chooseDriver,
  installedAddon,
  type DriverChoice,
  type DriverName,
} from './addon.js';
import { DgramDriver } from './dgram-driver.js';
import type { Driver } from './driver.js';
import { explainCode } from './errors.js';
import { NativeDriver } from './native-driver.js';

/** The `workerData` of a packet thread. */
export interface ThreadData<Data = unknown> {
  data: Data;
  /** An eventfd that wakes the native loop; undefined for the node:dgram driver. */
  wakeupFd: number | undefined;
  /** The only element becomes 1 when the thread is to end. */
  stopFlag: Int32Array;
}

export interface PacketThreadOptions extends Pick<WorkerOptions, 'resourceLimits'> {
  /** Reaches the thread as `workerData.data`. */
  data?: unknown;
  driver?: DriverName | undefined;
}

const runningThreads = new Set<PacketThread>();

// Node joins its workers on exit, and cannot interrupt a worker that sleeps in the addon.
process.on('exit', () => runningThreads.forEach((thread) => void thread.stop()));

/** The main thread's end of a worker whose entry module calls `createDriver().run(...)`. */
export class PacketThread {
  /** Exposed for its `message`, `error` and `exit` events; the thread posts on `parentPort`. */
  readonly worker: Worker;
  readonly driver: DriverChoice;
  private wakeupFd: number | undefined;
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));
  private readonly exited: Promise<void>;

  constructor(entry: URL, { data, driver, ...options }: PacketThreadOptions = {}) {
    this.driver = chooseDriver(driver);
    this.wakeupFd = this.driver.name === 'native' ? openWakeup() : undefined;
    this.worker = new Worker(entry, {
      ...options,
      workerData: { data, wakeupFd: this.wakeupFd, stopFlag: this.stopFlag } satisfies ThreadData,
      env: { ...process.env, TWAMP_AGENT_SOCKET_DRIVER: this.driver.name },
    });
    runningThreads.add(this);
    this.exited = new Promise((resolve) => {
      this.worker.once('exit', () => {
        runningThreads.delete(this);
        if (this.wakeupFd !== undefined) installedAddon?.closeWakeup(this.wakeupFd);
        this.wakeupFd = undefined;
        resolve();
      });
    });
  }

  /** Passes a copy of `command` to the thread's `onCommand`. Commands keep their order. */
  post(command: unknown, transfer?: TransferListItem[]): void {
    this.worker.postMessage(command, transfer);
    if (this.wakeupFd !== undefined) installedAddon?.signalWakeup(this.wakeupFd);
  }

  /** Ends the thread and closes its sockets. Commands that it has not read are dropped. */
  stop(): Promise<void> {
    Atomics.store(this.stopFlag, 0, 1);
    this.worker.ref();
    this.post(undefined);
    return this.exited;
  }
}

/** The driver of the calling thread, which a `PacketThread` must have started. */
export function createDriver(): Driver {
  if (!parentPort) throw new Error('a driver runs only on a packet thread');
  const { stopFlag, wakeupFd } = workerData as ThreadData;
  if (wakeupFd === undefined) return new DgramDriver(parentPort, stopFlag);
  if (!addon) throw new Error('the packet thread cannot load the native addon');
  return new NativeDriver(addon, parentPort, stopFlag, wakeupFd);
}

function openWakeup(): number | undefined {
  const fd = installedAddon?.openWakeup();
  if (fd === undefined || fd >= 0) return fd;
  throw new Error(`cannot start the packet thread: ${explainCode(getSystemErrorName(fd))}`);
}
