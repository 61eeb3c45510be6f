import { monotonicNowNs, type Driver, type LoopListener } from '../socket/index.js';
import { EventLog } from './events/event-log.js';
import { ReceiverTask } from './receiver/receiver-task.js';
import { LightReflectorTask } from './reflector/light-task.js';
import { MicroReflectorTask } from './reflector/micro-task.js';
import { SessionReflectorTask } from './reflector/session-task.js';
import { ScaledSenderTask, Ticks, type ScaleContext } from './scale/index.js';
import { HostClock } from './thread/host-clock.js';
import type { Batch, SharedState, ThreadCommand } from './thread/messages.js';
import { Outbox } from './thread/outbox.js';
import { Pacer } from './thread/pacer.js';
import { StallDetector } from './thread/stall-detector.js';
import type { Task } from './thread/task.js';
import { WarmUp } from './thread/warm-up.js';

/** Every type of task, by the name under which the main thread opens it. */
const taskClasses = {
  sender: ScaledSenderTask,
  receiver: ReceiverTask,
  sessionReflector: SessionReflectorTask,
  microReflector: MicroReflectorTask,
  lightReflector: LightReflectorTask,
};

export type TaskType = keyof typeof taskClasses;
export type TaskOf<Type extends TaskType> = InstanceType<(typeof taskClasses)[Type]>;
export type TaskOptionsOf<Type extends TaskType> = ConstructorParameters<
  (typeof taskClasses)[Type]
>[1];

type TaskClass = new (context: ScaleContext, options: unknown) => Task;
type Methods = Record<string, (...args: unknown[]) => unknown>;

/** How long a batch that is due may be put off in favour of packets that are due. */
const maxBatchDelayNs = 5e6;
const clockRefreshNs = 1e9;

/** A packet thread's work: it keeps the tasks, rings their alarms and posts their events. */
export class PacketLoop implements LoopListener {
  private readonly context: ScaleContext;
  private readonly outbox: Outbox;
  private readonly tasks = new Map<number, Task>();
  private clockReadAtNs = 0;
  private hasRungThisIteration = false;

  constructor(
    driver: Driver,
    private readonly shared: SharedState,
    post: (batch: Batch) => void,
  ) {
    const pacer = new Pacer();
    this.context = {
      driver,
      pacer,
      ticks: new Ticks(pacer),
      clock: new HostClock(),
      stalls: new StallDetector(driver),
      events: new EventLog(),
      warmUp: new WarmUp(driver),
    };
    this.outbox = new Outbox(this.context.events, shared, post);
  }

  onCommand(command: unknown): void {
    try {
      this.outbox.answer({ value: this.execute(command as ThreadCommand) }, monotonicNowNs());
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      this.outbox.answer({ failure: { message, code } }, monotonicNowNs());
    }
  }

  onTimer(nowNs: number): void {
    const { pacer } = this.context;
    this.hasRungThisIteration =
      nowNs >= pacer.deadlineNs && nowNs < this.outbox.deadlineNs + maxBatchDelayNs;
    if (this.hasRungThisIteration) pacer.run(nowNs);
  }

  onRoundEnd(nowNs: number): void {
    const { driver, pacer, ticks, clock, stalls } = this.context;
    this.shared.heartbeatNs = nowNs;
    this.shared.busyShare = driver.load?.busyShare ?? NaN;
    if (nowNs - this.clockReadAtNs >= clockRefreshNs) {
      this.clockReadAtNs = nowNs;
      clock.refresh();
    }
    // A send of this iteration may yet be reported to have failed, and must then be retracted.
    if (nowNs >= this.outbox.deadlineNs && !this.hasRungThisIteration) {
      this.outbox.flush(nowNs, driver.drainedUntilNs);
    }
    this.hasRungThisIteration = false;
    const deadlineNs = Math.min(pacer.deadlineNs, this.outbox.deadlineNs);
    stalls.iterationEnded(nowNs, deadlineNs);
    driver.setTimer(deadlineNs, ticks.allowsUnbrokenSleep(deadlineNs - nowNs));
  }

  onClockStep(): void {
    this.context.clock.refresh();
    this.context.events.clockStepped(monotonicNowNs());
  }

  private execute(command: ThreadCommand): unknown {
    if (command.verb === 'ping') return undefined;
    if (command.verb === 'open') {
      const Class = taskClasses[command.type as TaskType] as TaskClass;
      const task = new Class(this.context, command.options);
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
