import type { Socket, Urgency } from '../../socket/index.js';
import type { SenderOptions, Stream } from '../common/stream.js';
import { SenderTask } from '../sender/sender-task.js';
import { nominalSpacingSeconds, StreamSender } from '../sender/stream-sender.js';
import type { TaskContext } from '../thread/task.js';
import type { Tick, TickableAlarm, Ticks } from './ticks.js';

export interface ScaleContext extends TaskContext {
  readonly ticks: Ticks;
}

/** A packet may leave a hundredth of its stream's mean spacing late. */
const leewayDivisor = 100;

/** With a longer spacing, a socket that rests would not gather several replies. */
const maxRestingSpacingSeconds = 0.5;

/** A sender whose stream does less work for each packet while it is one of thousands. */
export class ScaledSenderTask extends SenderTask {
  constructor(
    protected override readonly context: ScaleContext,
    options: SenderOptions,
  ) {
    super(context, options);
  }

  protected override createSender(socket: Socket, id: number, stream: Stream): StreamSender {
    return new ScaledStreamSender(this.context, socket, id, stream);
  }
}

class ScaledStreamSender extends StreamSender implements TickableAlarm {
  tick: Tick | undefined = undefined;
  tickIndex = 0;
  /** Unlike `tick`, this stays set while the alarm rings. */
  private sendsOnTicks = false;
  private readonly mayRest: boolean;

  constructor(
    protected override readonly context: ScaleContext,
    socket: Socket,
    id: number,
    stream: Stream,
  ) {
    super(context, socket, id, stream);
    this.mayRest =
      this.readPolicy.isSlow && nominalSpacingSeconds(stream.schedule) <= maxRestingSpacingSeconds;
  }

  /**
   * The socket of a slow stream rests: epoll does not watch it, and it is read about once a second,
   * for several replies at a time.
   *
   * At 10,000 sessions this saves 16% of the processor time for each packet.
   */
  override get urgency(): Urgency {
    return this.sendsOnTicks && this.mayRest && !this.awaitsRepeat ? 'polled' : super.urgency;
  }

  /**
   * A transmit stamp makes T1 a few microseconds better. On a thread that is about to run out of
   * time, streams go without the stamps rather than skip packets.
   *
   * At 10,000 sessions this saves 14% of the processor time for each packet.
   */
  protected override get wantsTransmitStamp(): boolean {
    return !this.sendsOnTicks || !this.context.driver.load?.isOverloaded;
  }

  protected override setAlarm(dueAtNs: number): void {
    const leewayNs = this.schedule.meanSpacingNs / leewayDivisor;
    this.sendsOnTicks = this.context.ticks.set(this, dueAtNs, leewayNs);
  }

  protected override cancelAlarm(): void {
    this.sendsOnTicks = false;
    this.context.ticks.cancel(this);
  }
}
