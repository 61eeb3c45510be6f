import { pause } from '../../common/backoff.js';
import {
  Declined,
  Disconnected,
  millisecondsUntil,
  paddingFor,
  testFormatOf,
  variantOf,
  type SessionHandle,
} from '../../control/index.js';
import type { Stream } from '../../engine/index.js';
import type {
  CtrlConnectionTestSessionRequestSettings,
  SessionSenderTestSessionSettings,
} from '../../model/generated/types.js';
import { openSenders } from '../../session/lag/micro-senders.js';
import { Unreachable } from '../../session/loop/failure.js';
import { repeatForever } from '../../session/loop/session-loop.js';
import type { AnySender, Attempt, SessionPlan } from '../../session/loop/session-loop.js';
import type { RunningSession } from '../../session/session-runner.js';
import { ecnBits, spacingSecondsOf, streamOf } from '../../session/stream.js';
import { Endpoint } from '../../socket/index.js';
import { Accept } from '../../wire/control/accept.js';
import type { CtrlConnection } from './ctrl-connection.js';
import type { WatchedSession } from './retries.js';
import { streamSettingsOf, twampTraitsOf } from './session-halves.js';

/** A session is requested no earlier than this before its start-time, or REFWAIT could end it. */
const leadMs = 10_000;

/** A run that has lasted this long shows that the server has recovered. */
const stableRunMs = 1000;

/** How far a session has come with its server, for ietf-twamp's state leaves. */
export interface RequestProgress {
  /** The server's last answer. */
  accept?: Accept;
  sid?: string;
  repeats: number;
  isSending: boolean;
}

/** Negotiates and sends the runs of one full TWAMP session. */
export class TwampPlan implements SessionPlan, WatchedSession {
  readonly progress: RequestProgress = { repeats: 0, isSending: false };
  /** The last sender that was given up for want of replies. */
  private silentSender: AnySender | undefined;
  private receivedAMinuteAgo: number | undefined;
  /** The last run ended without a reply, and the present one goes on until replies come. */
  private awaitsReplies = false;

  constructor(
    private readonly session: RunningSession,
    private readonly connection: CtrlConnection,
    private readonly request: CtrlConnectionTestSessionRequestSettings,
    private readonly testSession: SessionSenderTestSessionSettings,
    readonly disabledBy: string | undefined,
  ) {}

  get repeat(): number {
    return this.request.repeat;
  }

  get repeatIntervalSeconds(): number {
    return this.request['repeat-interval'] ?? 0;
  }

  /** Ends early if the server has dropped the session, or a long silence suggests that it has. */
  async run(attempt: Attempt): Promise<void> {
    let handle: SessionHandle | undefined;
    let sender: AnySender | undefined;
    this.progress.repeats = attempt.runIndex;
    this.connection.pool.dialer.isPathSilent = this.session.measurement.up === 0;
    try {
      await this.awaitStartTime(attempt.signal);
      handle = await this.connection.pool.reserveSession(attempt.signal);
      sender = await this.queued(this.openSender.bind(this, handle));
      const { ended } = await this.begin(attempt, handle, sender);
      const beganMs = performance.now();
      await ended;
      if (!handle.failure || performance.now() - beganMs > stableRunMs) {
        this.connection.reconnectBackoff.reset();
      }
      if (handle.failure) throw handle.failure;
      if (this.silentSender === sender) this.session.loop.interrupt();
    } catch (error) {
      if (error instanceof Declined && error.accept !== undefined) this.answered(error.accept);
      throw error instanceof Disconnected ? this.connection.unreachable(error) : error;
    } finally {
      this.progress.isSending = false;
      this.connection.silence.forget(this);
      handle?.release();
      await sender?.close();
    }
  }

  awaitRetry(error: unknown, signal: AbortSignal): Promise<void> {
    const { pool, reconnectBackoff, requestBackoff } = this.connection;
    const isConnection = error instanceof Unreachable || error === pool.lastError;
    return (isConnection ? reconnectBackoff : requestBackoff).wait(error, signal);
  }

  get isSilent(): boolean {
    return this.session.measurement.status === 'no-replies';
  }

  /** A server may have dropped a session that has had no reply for a minute, as REFWAIT does. */
  check(isNewMinute: boolean): void {
    const { sender } = this.session.loop;
    if (!sender) return;
    if (this.awaitsReplies && this.session.measurement.status === 'running') void sender.stop();
    if (!isNewMinute) return;
    const { receivedPackets } = sender.counters;
    if (receivedPackets === this.receivedAMinuteAgo && this.isSilent) {
      this.silentSender = sender;
      void sender.stop();
    }
    this.receivedAMinuteAgo = receivedPackets;
  }

  get spacingSeconds(): number {
    const settings = streamSettingsOf(this.request, this.testSession);
    // The mode changes only the padding.
    return spacingSecondsOf(streamOf(settings, twampTraitsOf({ mode: 'open' })).schedule);
  }

  get isMicro(): boolean {
    return this.testSession['twamp-agent:micro-sessions'];
  }

  /**
   * The request's start-time as an NTP timestamp, or zero once that has passed, as it has for a
   * repeat.
   */
  private get startTime(): bigint {
    const startTime = BigInt(this.request['start-time']);
    return millisecondsUntil(startTime) > 0 ? startTime : 0n;
  }

  private async awaitStartTime(signal: AbortSignal): Promise<void> {
    const untilStartMs = millisecondsUntil(this.startTime);
    if (untilStartMs === 0) return;
    const time = new Date(Math.round((Date.now() + untilStartMs) / 1000) * 1000);
    this.session.measurement.pending(`waiting for start-time, ${time.toISOString()}`);
    await pause(untilStartMs - leadMs, signal);
  }

  private get repeatsWithoutPause(): boolean {
    return this.repeat === repeatForever && this.repeatIntervalSeconds === 0;
  }

  /** Whether the last probe of the last run got no reply. */
  private get endedUnanswered(): boolean {
    const counters = this.session.loop.sender?.counters;
    return counters?.lastSentSequence !== counters?.lastReceivedSequence;
  }

  private addressOn({ setup }: SessionHandle): string {
    return this.request['sender-ip'] ?? setup.connection.local.address;
  }

  /** Work is queued, as thousands of sessions may get their connection or start at one moment. */
  private queued<T>(work: () => T | Promise<T>): Promise<T> {
    return new Promise((resolve) => this.session.context.queue.add(() => resolve(work())));
  }

  private openSender(handle: SessionHandle): Promise<AnySender> {
    const wanted = this.request['sender-udp-port'];
    const port = wanted === 'autoallocate' ? undefined : wanted;
    const { address, isIPv4 } = Endpoint.parse(this.addressOn(handle));
    const family = isIPv4 ? 'ipv4' : 'ipv6';
    const microPeer = this.isMicro ? this.request['reflector-ip'] : undefined;
    return openSenders(this.session.context, microPeer, { family, address, port });
  }

  private async negotiate(
    handle: SessionHandle,
    { port }: AnySender,
    signal: AbortSignal,
  ): Promise<Stream> {
    const { request, testSession, startTime, isMicro } = this;
    const { setup } = handle;
    const stream = streamOf(
      streamSettingsOf(request, testSession),
      twampTraitsOf(variantOf(setup.mode, isMicro)),
    );
    const { paddingLength, paddingToReflect } = paddingFor(setup.mode, stream.padding, isMicro);
    const reflectorPort = request['reflector-udp-port'] ?? dynamicPortLike(port);
    const sessionRequest = {
      sender: Endpoint.parse(this.addressOn(handle), port),
      reflector: Endpoint.parse(request['reflector-ip'], reflectorPort),
      takesAnyPort: request['reflector-udp-port'] === undefined && !isMicro,
      paddingLength,
      paddingToReflect,
      dscp: stream.dscp ?? 0,
      startTime,
      timeoutSeconds: Number(request.timeout),
      isMicro,
    };
    const grant = await handle.open(sessionRequest, signal);
    this.answered(Accept.ok, grant.sid);
    this.connection.pool.dialer.isPathSilent = false;
    return Object.assign(stream, {
      peer: { address: sessionRequest.reflector.address, port: grant.port },
      format: testFormatOf(setup, grant.sid, grant.serverOctets, isMicro),
      padding: paddingLength,
      checksNumbering: testSession['twamp-agent:stateful-reflector'] === undefined,
      ecn: ecnBits[testSession['twamp-agent:test-packet-ecn']],
      startAt: startTime === 0n ? undefined : Date.now() + millisecondsUntil(startTime),
    });
  }

  /** Resolves once the stream is under way, so that its description is not kept for all the run. */
  private async begin(
    attempt: Attempt,
    handle: SessionHandle,
    sender: AnySender,
  ): Promise<{ ended: Promise<void> }> {
    const stream = await this.negotiate(handle, sender, attempt.signal);
    return this.queued(() => ({ ended: this.send(attempt, handle, sender, stream) }));
  }

  private send(
    attempt: Attempt,
    handle: SessionHandle,
    sender: AnySender,
    stream: Stream,
  ): Promise<void> {
    const { dscp = 0 } = stream;
    const pmIndexes = this.request['pm-reg-list'].map((entry) => entry['pm-index']);
    const stateful = this.testSession['twamp-agent:stateful-reflector'] ?? true;
    // What is in flight may meet a reflector that is gone, which is not the network's loss.
    handle.whenFailed(() => void sender.close());
    this.receivedAMinuteAgo = undefined;
    this.awaitsReplies = this.repeatsWithoutPause && this.endedUnanswered;
    // Each run waits out `loss-timeout` for its last probe, and the path's return would go unseen.
    if (this.awaitsReplies) stream.count = undefined;
    this.connection.silence.watch(this);
    this.progress.isSending = true;
    return attempt.send(sender, stream, { stateful, dscp, replyDscp: dscp, pmIndexes });
  }

  private answered(accept: Accept, sid?: Buffer): void {
    if (accept === Accept.ok && this.progress.accept) this.connection.requestBackoff.reset();
    this.progress.accept = accept;
    this.progress.sid = sid?.toString('hex');
  }
}

/** The model's default Receiver Port is "within the dynamic port range". */
const dynamicPortLike = (port: number): number => port | 0xc000;
