import { monotonicNow, type Driver, type LoopListener } from '../socket/index.js';
import { HostClock } from './host-clock.js';
import type { Batch, Command, SharedState } from './messages.js';
import { Outbox } from './outbox.js';
import { Pacer } from './pacer.js';
import { ProbeLog } from './probe-log.js';
import type { Task, TaskContext } from './task.js';
import { tasks } from './tasks.js';

type TaskClass = new (context: TaskContext, options: unknown) => Task;
type Methods = Record<string, (...args: unknown[]) => unknown>;

/** A packet thread's work: it keeps the tasks, rings their alarms and posts their events. */
export class Loop implements LoopListener {
  private readonly context: TaskContext;
  private readonly outbox: Outbox;
  private readonly tasks = new Map<number, Task>();
  private second = 0;

  constructor(
    driver: Driver,
    private readonly shared: SharedState,
    post: (batch: Batch) => void,
  ) {
    this.context = { driver, pacer: new Pacer(), clock: new HostClock(), probes: new ProbeLog() };
    this.outbox = new Outbox(this.context.probes, shared, post);
  }

  onCommand(command: unknown): void {
    try {
      this.outbox.answer({ value: this.obey(command as Command) });
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      this.outbox.answer({ failure: { message, code } });
    }
  }

  onTimer(now: number): void {
    // The batch goes first, so that a send which is about to fail can still be retracted.
    if (now >= this.outbox.deadline) this.outbox.flush(now, this.context.driver.drainedUntil);
    this.context.pacer.run(now);
  }

  onRoundEnd(now: number): void {
    const { driver, pacer, clock } = this.context;
    const second = Math.floor(now / 1e9);
    if (second !== this.second) {
      this.second = this.shared.heartbeat = second;
      clock.refresh();
    }
    driver.setTimer(Math.min(pacer.deadline, this.outbox.deadline));
  }

  onClockStep(): void {
    this.context.clock.refresh();
    this.context.probes.clockStepped(monotonicNow());
  }

  private obey(command: Command): unknown {
    if (command.verb === 'ping') return undefined;
    if (command.verb === 'open') {
      const Kind = tasks[command.kind as keyof typeof tasks] as TaskClass;
      const task = new Kind(this.context, command.options);
      this.tasks.set(command.task, task);
      return task.opened;
    }
    const task = this.tasks.get(command.task);
    if (command.verb === 'close') {
      this.tasks.delete(command.task);
      return task?.close();
    }
    if (!task) throw new Error('the task is closed');
    return (task as unknown as Methods)[command.method]?.(...command.args);
  }
}
