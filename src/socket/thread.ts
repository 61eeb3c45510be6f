import { getSystemErrorName } from 'node:util';
import { Worker, type TransferListItem, type WorkerOptions } from 'node:worker_threads';
import { chooseDriver, installedAddon, type DriverChoice, type DriverName } from './addon.js';
import { explainCode } from './errors.js';

/** The `workerData` of a packet thread. */
export interface ThreadData<Data = unknown> {
  data: Data;
  /** An eventfd that wakes the native loop; the node:dgram driver needs none. */
  doorbell: number | undefined;
  /** Its one element turns 1 when the thread is to end. */
  stopFlag: Int32Array;
}

export interface PacketThreadOptions extends Pick<WorkerOptions, 'resourceLimits'> {
  /** Reaches the thread as `workerData.data`. */
  data?: unknown;
  driver?: DriverName | undefined;
}

const running = new Set<PacketThread>();

// Node joins its workers on exit, and cannot interrupt one that sleeps in the addon.
process.on('exit', () => running.forEach((thread) => void thread.stop()));

/** The main thread's end of a worker whose entry module calls `createDriver().run(...)`. */
export class PacketThread {
  /** For its `message`, `error` and `exit` events; the thread posts on `parentPort`. */
  readonly worker: Worker;
  readonly driver: DriverChoice;
  private doorbell: number | undefined;
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));
  private readonly exited: Promise<void>;

  constructor(entry: URL, { data, driver, ...options }: PacketThreadOptions = {}) {
    this.driver = chooseDriver(driver);
    this.doorbell = this.driver.name === 'native' ? openDoorbell() : undefined;
    this.worker = new Worker(entry, {
      ...options,
      workerData: { data, doorbell: this.doorbell, stopFlag: this.stopFlag } satisfies ThreadData,
      env: { ...process.env, TWAMP_AGENT_SOCKET_DRIVER: this.driver.name },
    });
    running.add(this);
    this.exited = new Promise((resolve) => {
      this.worker.once('exit', () => {
        running.delete(this);
        if (this.doorbell !== undefined) installedAddon?.closeDoorbell(this.doorbell);
        this.doorbell = undefined;
        resolve();
      });
    });
  }

  /** Has `onCommand` called with a copy of `command`, in the order of posting. */
  post(command: unknown, transfer?: TransferListItem[]): void {
    this.worker.postMessage(command, transfer);
    if (this.doorbell !== undefined) installedAddon?.ringDoorbell(this.doorbell);
  }

  /** Ends the thread and closes its sockets. Commands that it has not read are dropped. */
  stop(): Promise<void> {
    Atomics.store(this.stopFlag, 0, 1);
    this.worker.ref();
    this.post(undefined);
    return this.exited;
  }
}

function openDoorbell(): number | undefined {
  const fd = installedAddon?.openDoorbell();
  if (fd === undefined || fd >= 0) return fd;
  throw new Error(`cannot start the packet thread: ${explainCode(getSystemErrorName(fd))}`);
}
