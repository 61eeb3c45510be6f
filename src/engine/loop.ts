import { monotonicNow, type Driver, type LoopListener } from '../socket/index.js';
import { HoldUps } from './hold-ups.js';
import { HostClock } from './host-clock.js';
import type { Batch, Command, SharedState } from './messages.js';
import { Outbox } from './outbox.js';
import { longestTick, Pacer } from './pacer.js';
import { ProbeLog } from './probe-log.js';
import type { Task, TaskContext } from './task.js';
import { tasks } from './tasks.js';
import { WarmUp } from './warm-up.js';

type TaskClass = new (context: TaskContext, options: unknown) => Task;
type Methods = Record<string, (...args: unknown[]) => unknown>;

/** How long a batch gives way to packets that are due. */
const patience = 5e6;
const clockPeriod = 1e9;

/** A packet thread's work: it keeps the tasks, rings their alarms and posts their events. */
export class Loop implements LoopListener {
  private readonly context: TaskContext;
  private readonly outbox: Outbox;
  private readonly tasks = new Map<number, Task>();
  private clockReadAt = 0;
  private hasRungThisRound = false;

  constructor(
    driver: Driver,
    private readonly shared: SharedState,
    post: (batch: Batch) => void,
  ) {
    this.context = {
      driver,
      pacer: new Pacer(),
      clock: new HostClock(),
      holdUps: new HoldUps(driver),
      probes: new ProbeLog(),
      warmUp: new WarmUp(driver),
    };
    this.outbox = new Outbox(this.context.probes, shared, post);
  }

  onCommand(command: unknown): void {
    try {
      this.outbox.answer({ value: this.obey(command as Command) }, monotonicNow());
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      this.outbox.answer({ failure: { message, code } }, monotonicNow());
    }
  }

  onTimer(now: number): void {
    const { pacer } = this.context;
    this.hasRungThisRound = now >= pacer.deadline && now < this.outbox.deadline + patience;
    if (this.hasRungThisRound) pacer.run(now);
  }

  onRoundEnd(now: number): void {
    const { driver, pacer, clock, holdUps } = this.context;
    this.shared.heartbeat = now;
    this.shared.busyShare = driver.load?.busyShare ?? NaN;
    if (now - this.clockReadAt >= clockPeriod) {
      this.clockReadAt = now;
      clock.refresh();
    }
    // A send of this round may yet be reported to have failed, and must then be retracted.
    if (now >= this.outbox.deadline && !this.hasRungThisRound) {
      this.outbox.flush(now, driver.drainedUntil);
    }
    this.hasRungThisRound = false;
    const deadline = Math.min(pacer.deadline, this.outbox.deadline);
    holdUps.roundEnded(now, deadline);
    driver.setTimer(deadline, pacer.isTicking && deadline - now <= longestTick);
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
