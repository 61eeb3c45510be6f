import { Declined, Disconnected, millisecondsUntil } from '../../control/index.js';
import { paddingFor, testFormatOf, variantOf } from '../../control/index.js';
import type { Seat, Setup } from '../../control/index.js';
import type { Sender } from '../../engine/index.js';
import { Endpoint } from '../../socket/index.js';
import { Accept } from '../../wire/control/accept.js';
import type { Context } from '../context.js';
import type {
  CtrlConnectionTestSessionRequestSettings,
  MeasurementSettings,
  StreamSettings,
} from '../generated/types.js';
import type { Measurement } from '../measurement/index.js';
import { pause } from '../pause.js';
import { Unreachable, type Run } from '../session/loop.js';
import { streamOf } from '../session/stream.js';
import type { Link } from './link.js';
import { probingOf } from './stream.js';

/** A session is requested no earlier than this before its start-time, or REFWAIT would end it. */
const leadMs = 30_000;

/** A peer may have dropped a silent session without a word, so it is requested anew. */
const longestSilenceMs = 60_000;

/** A run that lasted so long shows that the server is well again. */
const steadyMs = 1000;

/** All that shapes a session's runs. */
export interface Course {
  readonly request: CtrlConnectionTestSessionRequestSettings;
  readonly stream: StreamSettings & Pick<MeasurementSettings, 'loss-timeout'>;
  readonly ecn: number;
}

/** Negotiates and sends the runs of one full TWAMP session. */
export class Negotiation {
  /** The server's last answer. */
  accept?: Accept;
  sid?: string;
  repeats = 0;
  isSending = false;

  constructor(
    private readonly context: Context,
    private readonly measurement: Measurement,
    private readonly link: Link,
    private readonly course: Course,
  ) {}

  /** Resolves with `silent` if the run was given up for want of replies, and should be resumed. */
  async run(run: Run): Promise<'over' | 'silent'> {
    this.repeats = run.index;
    await this.awaitStartTime(run.signal);
    try {
      const { seat, setup } = await this.link.pool.takeSeat(run.signal);
      return await this.runOn(seat, setup, run).finally(() => seat.leave());
    } catch (error) {
      if (error instanceof Declined && error.accept !== undefined) this.answered(error.accept);
      throw error instanceof Disconnected ? new Unreachable(error.message) : error;
    }
  }

  awaitRetry(error: unknown, signal: AbortSignal): Promise<void> {
    const { pool, reconnection, renegotiation } = this.link;
    const isConnection = error instanceof Unreachable || error === pool.lastError;
    return (isConnection ? reconnection : renegotiation).wait(signal);
  }

  private get startTime(): bigint {
    const startTime = BigInt(this.course.request['start-time']);
    return millisecondsUntil(startTime) > 0 ? startTime : 0n;
  }

  private async awaitStartTime(signal: AbortSignal): Promise<void> {
    const ms = millisecondsUntil(this.startTime);
    if (ms === 0) return;
    this.measurement.pending(`waiting for start-time, ${new Date(Date.now() + ms).toISOString()}`);
    await pause(ms - leadMs, signal);
  }

  private async runOn(seat: Seat, setup: Setup, run: Run): Promise<'over' | 'silent'> {
    const { request, ecn } = this.course;
    const { startTime } = this;
    const stream = streamOf(this.course.stream, probingOf(variantOf(setup.mode)));
    const padding = paddingFor(setup.mode, stream.padding);
    const { address, isIPv4 } = Endpoint.parse(
      request['sender-ip'] ?? setup.connection.local.address,
    );
    const port = request['sender-udp-port'];
    const sender = await this.context.engine.openSender({
      family: isIPv4 ? 'ipv4' : 'ipv6',
      address,
      port: port === 'autoallocate' ? undefined : port,
    });
    try {
      const reflectorPort = request['reflector-udp-port'] ?? dynamicPortLike(sender.port);
      const reflector = Endpoint.parse(request['reflector-ip'], reflectorPort);
      const dscp = stream.dscp ?? 0;
      const wish = { sender: Endpoint.parse(address, sender.port), reflector, dscp, startTime };
      const timeoutSeconds = Number(request.timeout);
      const grant = await seat.open({ ...wish, ...padding, timeoutSeconds }, run.signal);
      this.answered(Accept.ok, grant.sid);
      const packets = {
        ...stream,
        ecn,
        peer: { address: reflector.address, port: grant.port },
        format: { ...testFormatOf(setup, grant.sid), serverOctets: grant.serverOctets },
        padding: padding.paddingLength,
        startAt: startTime === 0n ? undefined : Date.now() + millisecondsUntil(startTime),
      };
      const pmIndexes = this.course.stream['pm-index'];
      const recording = { stateful: true, dscp, replyDscp: dscp, pmIndexes };
      return await this.oversee(sender, seat, () => run.send(sender, packets, recording));
    } finally {
      await sender.close();
    }
  }

  /** Ends the sending early if the server has let go of the session, or seems to have. */
  private async oversee(
    sender: Sender,
    seat: Seat,
    send: () => Promise<void>,
  ): Promise<'over' | 'silent'> {
    seat.lost.throwIfAborted();
    // What is in flight may meet a reflector that is gone, which is not the network's loss.
    seat.lost.addEventListener('abort', () => void sender.close());
    let outcome: 'over' | 'silent' = 'over';
    const watch = this.watchSilence(sender, () => {
      outcome = 'silent';
      void sender.stop();
    });
    const began = performance.now();
    this.isSending = true;
    await send().finally(() => {
      this.isSending = false;
      clearInterval(watch);
    });
    if (!seat.lost.aborted || performance.now() - began > steadyMs) this.link.reconnection.reset();
    seat.lost.throwIfAborted();
    return outcome;
  }

  private watchSilence({ counters }: Sender, onSilence: () => void): NodeJS.Timeout {
    let received = 0;
    return setInterval(() => {
      const isSilent = counters.receivedPackets === received;
      received = counters.receivedPackets;
      if (isSilent && this.measurement.status === 'no-replies') onSilence();
    }, longestSilenceMs);
  }

  private answered(accept: Accept, sid?: Buffer): void {
    if (accept === Accept.ok && this.accept) this.link.renegotiation.reset();
    this.accept = accept;
    this.sid = sid?.toString('hex');
  }
}

/** The model's default Receiver Port is "within the dynamic port range". */
const dynamicPortLike = (port: number): number => port | 0xc000;
