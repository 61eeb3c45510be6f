import type { DriverChoice, DriverName } from '../socket/index.js';
import { Receiver } from './receiver/handle.js';
import type { ReceiverOptions } from './receiver/task.js';
import { Sender } from './sender/handle.js';
import type { SenderOptions } from './sender/stream.js';
import { TaskHandle } from './task-handle.js';
import type { OptionsOf, TaskKind, TaskOf } from './tasks.js';
import { Thread } from './thread.js';

export interface EngineOptions {
  /** 1 unless given. */
  threads?: number | undefined;
  /** The native one where it is built, unless given. */
  driver?: DriverName | undefined;
  /**
   * A packet thread died, and its sessions with it. This must end the process; without it the
   * error is thrown, which does.
   */
  onDeath?: (error: Error) => void;
}

/** The main thread's handle on the packet threads. */
export class Engine {
  private lastTask = 0;

  private constructor(private readonly threads: [Thread, ...Thread[]]) {}

  /** Resolves once every thread is serving. */
  static async start({ threads = 1, driver, onDeath }: EngineOptions = {}): Promise<Engine> {
    let hasStarted = false;
    const startThread = (): Thread =>
      new Thread(driver, (error) => {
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

  /** Some thread has not been round its loop for seconds. Reading this waits for nothing. */
  get isStalled(): boolean {
    return this.threads.some((thread) => thread.isStalled);
  }

  /** Of the busiest thread's time; undefined with a driver that cannot tell. */
  get busyShare(): number | undefined {
    const share = Math.max(...this.threads.map((thread) => thread.busyShare));
    return Number.isNaN(share) ? undefined : share;
  }

  /** Senders, reflectors and other tasks that are open. */
  get openTasks(): number {
    return this.threads.reduce((sum, thread) => sum + thread.load, 0);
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

  /** Tasks with the same `affinity` share a thread; others go to the one with the fewest. */
  async open<Kind extends TaskKind>(
    kind: Kind,
    options: OptionsOf<Kind>,
    affinity?: number,
  ): Promise<TaskHandle<TaskOf<Kind>>> {
    const thread = this.chooseThread(affinity);
    const task = ++this.lastTask;
    thread.load++;
    try {
      const opened = await thread.ask({ verb: 'open', task, kind, options });
      return new TaskHandle<TaskOf<Kind>>(thread, task, opened as TaskOf<Kind>['opened']);
    } catch (error) {
      thread.load--;
      throw error;
    }
  }

  /** Ends the threads and closes their sockets. Runs that are under way end as if closed. */
  async stop(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.stop()));
  }

  private chooseThread(affinity: number | undefined): Thread {
    const pinned =
      affinity === undefined ? undefined : this.threads[affinity % this.threads.length];
    return pinned ?? this.threads.reduce((best, next) => (next.load < best.load ? next : best));
  }
}
