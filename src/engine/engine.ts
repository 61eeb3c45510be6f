import type { DriverChoice, DriverName } from '../socket/index.js';
import type { SenderOptions } from './common/stream.js';
import type { TaskOptionsOf, TaskType, TaskOf } from './packet-loop.js';
import type { ReceiverOptions } from './receiver/receiver-task.js';
import { Receiver } from './receiver/receiver.js';
import { BatchingDispatcher } from './scale/index.js';
import { Sender } from './sender/sender.js';
import { TaskHandle, ThreadHandle } from './thread/thread-handle.js';

// This path is right from src/engine, from dist/engine and from a bundle's chunk.
const workerEntry = new URL('../../dist/engine/worker.js', import.meta.url);

export interface EngineOptions {
  /** 1 unless given. */
  threads?: number | undefined;
  /** Unless given, the native driver where its addon is built. */
  driver?: DriverName | undefined;
  /**
   * A packet thread died, and its sessions with it. The callback must end the process. Without
   * a callback the error is thrown, which also ends it.
   */
  onDeath?: (error: Error) => void;
}

/** The main thread's handle on the packet threads. */
export class Engine {
  private lastTask = 0;

  private constructor(private readonly threads: [ThreadHandle, ...ThreadHandle[]]) {}

  /** Resolves once every thread is serving. */
  static async start({ threads = 1, driver, onDeath }: EngineOptions = {}): Promise<Engine> {
    let hasStarted = false;
    const startThread = (): ThreadHandle =>
      new ThreadHandle(workerEntry, driver, new BatchingDispatcher(), (error) => {
        if (!hasStarted) return;
        if (!onDeath) throw error;
        onDeath(error);
      });
    const engine = new Engine([startThread(), ...Array.from({ length: threads - 1 }, startThread)]);
    try {
      await Promise.all(engine.threads.map((thread) => thread.ask({ verb: 'ping' })));
    } catch (error) {
      await engine.stop();
      throw error;
    }
    hasStarted = true;
    return engine;
  }

  get driver(): DriverChoice {
    return this.threads[0].driver;
  }

  /** A thread has not finished an iteration of its loop for seconds. Reading this never blocks. */
  get isStalled(): boolean {
    return this.threads.some((thread) => thread.isStalled);
  }

  /**
   * The share of its time that the busiest thread is awake; undefined if the driver cannot tell.
   */
  get busyShare(): number | undefined {
    const share = Math.max(...this.threads.map((thread) => thread.busyShare));
    return Number.isNaN(share) ? undefined : share;
  }

  /** Senders, reflectors and other tasks that are open. */
  get openTasks(): number {
    return this.threads.reduce((sum, thread) => sum + thread.openTasks, 0);
  }

  /** Binds a sender's socket. A failure has a `code`, and a message that says how to mend it. */
  async openSender(options: SenderOptions): Promise<Sender> {
    // On one thread, the links of a group are probed in turn and never at the same instant.
    return new Sender(await this.open('sender', options, options.member?.groupIndex));
  }

  /** Binds an OWAMP receiver's socket. It fails as `openSender` does. */
  async openReceiver(options: ReceiverOptions): Promise<Receiver> {
    return new Receiver(await this.open('receiver', options));
  }

  /**
   * Tasks with the same `affinity` share a thread; others go to the thread with the fewest tasks.
   */
  async open<Type extends TaskType>(
    type: Type,
    options: TaskOptionsOf<Type>,
    affinity?: number,
  ): Promise<TaskHandle<TaskOf<Type>>> {
    const thread = this.chooseThread(affinity);
    const task = ++this.lastTask;
    thread.openTasks++;
    try {
      const opened = await thread.ask({ verb: 'open', task, type, options });
      return new TaskHandle<TaskOf<Type>>(thread, task, opened as TaskOf<Type>['opened']);
    } catch (error) {
      thread.openTasks--;
      throw error;
    }
  }

  /** Ends the threads and closes their sockets. Runs that are under way end as if closed. */
  async stop(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.stop()));
  }

  private chooseThread(affinity: number | undefined): ThreadHandle {
    const pinned =
      affinity === undefined ? undefined : this.threads[affinity % this.threads.length];
    return (
      pinned ?? this.threads.reduce((best, next) => (next.openTasks < best.openTasks ? next : best))
    );
  }
}
