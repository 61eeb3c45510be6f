import { Declined, Disconnected, millisecondsUntil } from '../../control/index.js';
import { paddingFor, testFormatOf, variantOf, type Seat } from '../../control/index.js';
import type { Stream } from '../../engine/index.js';
import { Endpoint } from '../../socket/index.js';
import { Accept } from '../../wire/control/accept.js';
import type { Context } from '../context.js';
import type {
  CtrlConnectionTestSessionRequestSettings,
  SessionSenderTestSessionSettings,
} from '../generated/types.js';
import type { Measurement } from '../measurement/index.js';
import { openSenders } from '../micro/senders.js';
import { pause } from '../pause.js';
import { Unreachable, type AnySender, type Run } from '../session/loop.js';
import { ecnBits, streamOf } from '../session/stream.js';
import type { Link } from './link.js';
import { probingOf, streamSettingsOf } from './stream.js';

/** A session is requested no earlier than this before its start-time, or REFWAIT could end it. */
const leadMs = 10_000;

/** A run that lasted so long shows that the server is well again. */
const steadyMs = 1000;

/** Negotiates and sends the runs of one full TWAMP session. */
export class Negotiation {
  /** The server's last answer. */
  accept?: Accept;
  sid?: string;
  repeats = 0;
  isSending = false;
  /** The last sender that was given up for want of replies. */
  private silent: AnySender | undefined;

  constructor(
    private readonly context: Context,
    private readonly measurement: Measurement,
    private readonly link: Link,
    private readonly request: CtrlConnectionTestSessionRequestSettings,
    private readonly session: SessionSenderTestSessionSettings,
  ) {}

  /** Ends early if the server has let go of the session. If it seems to have, calls `onSilent`. */
  async run(run: Run, onSilent: () => void): Promise<void> {
    let seat: Seat | undefined;
    let sender: AnySender | undefined;
    this.repeats = run.index;
    try {
      await this.awaitStartTime(run.signal);
      seat = await this.link.pool.takeSeat(run.signal);
      sender = await this.inTurn(this.openSender.bind(this, seat));
      const { ended } = await this.begin(run, seat, sender);
      const began = performance.now();
      await ended;
      if (!seat.loss || performance.now() - began > steadyMs) this.link.reconnection.reset();
      if (seat.loss) throw seat.loss;
      if (this.silent === sender) onSilent();
    } catch (error) {
      if (error instanceof Declined && error.accept !== undefined) this.answered(error.accept);
      throw error instanceof Disconnected ? this.link.unreachable(error) : error;
    } finally {
      this.isSending = false;
      if (sender) this.link.silence.forget(sender);
      seat?.leave();
      await sender?.close();
    }
  }

  awaitRetry(error: unknown, signal: AbortSignal): Promise<void> {
    const { pool, reconnection, renegotiation } = this.link;
    const isConnection = error instanceof Unreachable || error === pool.lastError;
    return (isConnection ? reconnection : renegotiation).wait(signal);
  }

  get isMicro(): boolean {
    return this.session['twamp-agent:micro-sessions'];
  }

  /** Zero once it has passed, as for a repeat. */
  private get startTime(): bigint {
    const startTime = BigInt(this.request['start-time']);
    return millisecondsUntil(startTime) > 0 ? startTime : 0n;
  }

  private async awaitStartTime(signal: AbortSignal): Promise<void> {
    const ms = millisecondsUntil(this.startTime);
    if (ms === 0) return;
    const time = new Date(Math.round((Date.now() + ms) / 1000) * 1000);
    this.measurement.pending(`waiting for start-time, ${time.toISOString()}`);
    await pause(ms - leadMs, signal);
  }

  private addressOn({ setup }: Seat): string {
    return this.request['sender-ip'] ?? setup.connection.local.address;
  }

  /** Thousands of sessions may get their connection, or their start, at the same moment. */
  private inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    return new Promise((resolve) => this.context.backlog.add(() => resolve(work())));
  }

  private openSender(seat: Seat): Promise<AnySender> {
    const wanted = this.request['sender-udp-port'];
    const port = wanted === 'autoallocate' ? undefined : wanted;
    const { address, isIPv4 } = Endpoint.parse(this.addressOn(seat));
    const family = isIPv4 ? 'ipv4' : 'ipv6';
    const microPeer = this.isMicro ? this.request['reflector-ip'] : undefined;
    return openSenders(this.context, microPeer, { family, address, port });
  }

  private async negotiate(seat: Seat, { port }: AnySender, signal: AbortSignal): Promise<Stream> {
    const { request, session, startTime, isMicro } = this;
    const { setup } = seat;
    const stream = streamOf(
      streamSettingsOf(request, session),
      probingOf(variantOf(setup.mode, isMicro)),
    );
    const { paddingLength, paddingToReflect } = paddingFor(setup.mode, stream.padding, isMicro);
    const reflectorPort = request['reflector-udp-port'] ?? dynamicPortLike(port);
    const wish = {
      sender: Endpoint.parse(this.addressOn(seat), port),
      reflector: Endpoint.parse(request['reflector-ip'], reflectorPort),
      takesAnyPort: request['reflector-udp-port'] === undefined && !isMicro,
      paddingLength,
      paddingToReflect,
      dscp: stream.dscp ?? 0,
      startTime,
      timeoutSeconds: Number(request.timeout),
      isMicro,
    };
    const grant = await seat.open(wish, signal);
    this.answered(Accept.ok, grant.sid);
    return Object.assign(stream, {
      peer: { address: wish.reflector.address, port: grant.port },
      format: testFormatOf(setup, grant.sid, grant.serverOctets, isMicro),
      padding: paddingLength,
      ecn: ecnBits[session['twamp-agent:test-packet-ecn']],
      startAt: startTime === 0n ? undefined : Date.now() + millisecondsUntil(startTime),
    });
  }

  /** Resolves once the stream is under way, so that its description is not kept for all the run. */
  private async begin(run: Run, seat: Seat, sender: AnySender): Promise<{ ended: Promise<void> }> {
    const stream = await this.negotiate(seat, sender, run.signal);
    return this.inTurn(() => ({ ended: this.send(run, seat, sender, stream) }));
  }

  private send(run: Run, seat: Seat, sender: AnySender, stream: Stream): Promise<void> {
    const { dscp = 0 } = stream;
    const pmIndexes = this.request['pm-reg-list'].map((entry) => entry['pm-index']);
    // What is in flight may meet a reflector that is gone, which is not the network's loss.
    seat.whenLost(() => void sender.close());
    this.link.silence.watch(sender, () => {
      if (this.measurement.status !== 'no-replies') return;
      this.silent = sender;
      void sender.stop();
    });
    this.isSending = true;
    return run.send(sender, stream, { stateful: true, dscp, replyDscp: dscp, pmIndexes });
  }

  private answered(accept: Accept, sid?: Buffer): void {
    if (accept === Accept.ok && this.accept) this.link.renegotiation.reset();
    this.accept = accept;
    this.sid = sid?.toString('hex');
  }
}

/** The model's default Receiver Port is "within the dynamic port range". */
const dynamicPortLike = (port: number): number => port | 0xc000;
