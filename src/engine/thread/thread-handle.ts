import {
  monotonicNowNs,
  PacketThread,
  type DriverChoice,
  type DriverName,
} from '../../socket/index.js';
import type { EventDispatcher } from '../events/event-dispatcher.js';
import { SharedState, type Batch, type CommandAnswer, type ThreadCommand } from './messages.js';
import type { Task } from './task.js';

/** A thread's heartbeat comes at least once a second, so a gap this long is a real stall. */
const maxHeartbeatGapNs = 5e9;

/** The packet path makes almost no garbage, and a small nursery keeps its collections short. */
const resourceLimits = { maxYoungGenerationSizeMb: 6 };

/**
 * Batches yield to I/O after this long: Node would deliver a thousand before it polled a socket.
 */
const timeSliceMs = 30;

/** With this many bytes of events waiting, batches get a longer slice, or senders would skip. */
const farBehind = { bytes: 8 << 20, timeSliceMs: 120 };

/** The main thread's end of one packet thread. */
export class ThreadHandle {
  openTasks = 0;
  private readonly shared = new SharedState();
  private readonly thread: PacketThread;
  private readonly waiting = new Map<number, (answer: CommandAnswer) => void>();
  private readonly inbox: Batch[] = [];
  private inboxBytes = 0;
  private sliceEndsAtMs: number | undefined;
  private asked = 0;
  private answered = 0;
  private endReason: string | undefined;

  constructor(
    entry: URL,
    driver: DriverName | undefined,
    readonly dispatcher: EventDispatcher,
    private readonly onDeath: (error: Error) => void,
  ) {
    this.thread = new PacketThread(entry, { data: this.shared.buffer, driver, resourceLimits });
    this.thread.worker
      .on('message', (batch: Batch) => {
        this.inbox.push(batch);
        this.inboxBytes += batch.events.byteLength;
        this.takeBatch();
      })
      .on('error', (error) => this.die(error))
      .on('exit', (status) => this.die(new Error(`it exited with status ${status}`)));
  }

  get driver(): DriverChoice {
    return this.thread.driver;
  }

  get isRunning(): boolean {
    return this.endReason === undefined;
  }

  get isStalled(): boolean {
    return !this.isRunning || monotonicNowNs() - this.shared.heartbeatNs > maxHeartbeatGapNs;
  }

  get busyShare(): number {
    return this.shared.busyShare;
  }

  ask(command: ThreadCommand): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.endReason !== undefined) throw new Error(this.endReason);
      this.thread.post(command);
      this.waiting.set(this.asked++, (answer) => {
        if ('value' in answer) return resolve(answer.value);
        reject(Object.assign(new Error(answer.failure.message), { code: answer.failure.code }));
      });
    });
  }

  stop(): Promise<void> {
    this.end('the engine has stopped');
    return this.thread.stop();
  }

  /**
   * Each batch has its own callback, so that code which awaits its answers runs before the next.
   */
  private takeBatch(): void {
    if (this.sliceEndsAtMs === undefined) {
      const isFarBehind = this.inboxBytes >= farBehind.bytes;
      this.sliceEndsAtMs = performance.now() + (isFarBehind ? farBehind.timeSliceMs : timeSliceMs);
      setImmediate(() => (this.sliceEndsAtMs = undefined));
    }
    if (performance.now() > this.sliceEndsAtMs) return void setImmediate(() => this.takeBatch());
    const batch = this.inbox.shift();
    if (batch && this.isRunning) this.receive(batch);
  }

  private receive(batch: Batch): void {
    this.shared.wantedWatermarkNs = this.dispatcher.dispatch(batch.events, batch.watermarkNs);
    this.inboxBytes -= batch.events.byteLength;
    this.shared.takenBytes += batch.events.byteLength;
    for (const answer of batch.answers) {
      this.waiting.get(this.answered)?.(answer);
      this.waiting.delete(this.answered++);
    }
  }

  private die(cause: Error): void {
    if (!this.isRunning) return;
    const message = `the packet thread died: ${cause.message}`;
    this.end(message);
    this.onDeath(new Error(message, { cause }));
  }

  private end(message: string): void {
    this.endReason ??= message;
    for (const settle of this.waiting.values()) settle({ failure: { message, code: undefined } });
    this.waiting.clear();
    this.dispatcher.abandon();
  }
}

type MethodOf<T> = {
  [Name in keyof T]: T[Name] extends (...args: never[]) => unknown ? Name : never;
}[keyof T] &
  string;
type ArgumentsOf<Method> = Method extends (...args: infer Args) => unknown ? Args : never;
type ResultOf<Method> = Method extends (...args: never[]) => infer Result ? Result : never;

/** The main thread's end of a task. */
export class TaskHandle<T extends Task> {
  private closed: Promise<void> | undefined;

  constructor(
    readonly thread: ThreadHandle,
    readonly id: number,
    readonly opened: T['opened'],
  ) {}

  /** Runs one of the task's methods on its thread. */
  call<Name extends MethodOf<T>>(
    method: Name,
    ...args: ArgumentsOf<T[Name]>
  ): Promise<ResultOf<T[Name]>> {
    const answer = this.thread.ask({ verb: 'call', task: this.id, method, args });
    return answer as Promise<ResultOf<T[Name]>>;
  }

  /** Resolves once the task's sockets are closed and its last events are in. Never rejects. */
  close(): Promise<void> {
    const forget = (): void => void this.thread.openTasks--;
    // The command can fail only if the thread is gone, and the task with it.
    return (this.closed ??= this.thread.ask({ verb: 'close', task: this.id }).then(forget, forget));
  }
}

/** What the handle of a task needs of the engine. */
export interface TaskOpener<Type extends string, T extends Task, Options> {
  open(type: Type, options: Options, affinity?: number): Promise<TaskHandle<T>>;
}
