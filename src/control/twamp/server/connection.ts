import { Accept } from '../../../wire/control/accept.js';
import { acceptSession, refusedSession } from '../../../wire/control/accept-session.js';
import { TwampCommand } from '../../../wire/control/commands.js';
import { hasAnyMode, Mode } from '../../../wire/control/modes.js';
import { requestSession, type RequestSession } from '../../../wire/control/request-session.js';
import { sessionList } from '../../../wire/control/session-list.js';
import { startAck, startSessions } from '../../../wire/control/start-sessions.js';
import { stopSessions } from '../../../wire/control/stop-sessions.js';
import { blockSize } from '../../../wire/keys.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { Refusal } from '../../common/errors.js';
import { servwaitExpired, unexpectedCommand } from '../../common/request-checks.js';
import type { ReflectedSession } from './reflected-session.js';

/** How often REFWAIT and SERVWAIT are checked. */
const timeoutCheckMs = 250;
/**
 * A check visits every session, so a connection with thousands of sessions is checked less often.
 */
const timeoutCheckMsPerSession = 0.2;

/**
 * A list of SIDs may be this much longer than the number of sessions, as it may name expired
 * sessions.
 */
const maxExpiredSids = 1024;

/** What a connection needs from its `TwampServer`. */
export interface TwampConnectionOwner {
  timeouts(): { servwaitMs: number; refwaitMs: number };
  openSession(request: RequestSession): Promise<ReflectedSession>;
  report(refusal: Refusal): void;
}

type Handler = (head: Buffer) => Promise<void>;

/** The Server's side of one TWAMP-Control connection after set-up (RFC 5357 section 3). */
export class TwampServerConnection {
  /** The sessions that await their start, and those that run, by SID in hex. */
  private readonly accepted = new Map<string, ReflectedSession>();
  private readonly started = new Map<string, ReflectedSession>();
  /** How many sessions Stop-Sessions must account for, expired ones included. */
  private sessionsToStop = 0;
  private idleSinceMs = performance.now();
  private checkedAtMs = 0;
  private readonly handlers = new Map<number, Handler>();

  constructor(
    private readonly setup: ConnectionSetup,
    private readonly owner: TwampConnectionOwner,
  ) {
    this.handlers.set(TwampCommand.requestTwSession, (head) => this.request(head));
    this.handlers.set(TwampCommand.requestTwMicroSessions, (head) => this.request(head));
    if (hasAnyMode(setup.mode, Mode.individualSessionControl)) {
      this.handlers.set(TwampCommand.startNSessions, (head) => this.startEach(head));
      this.handlers.set(TwampCommand.stopNSessions, (head) => this.stopEach(head));
    } else {
      this.handlers.set(TwampCommand.startSessions, (head) => this.startAll(head));
      this.handlers.set(TwampCommand.stopSessions, (head) => this.stopAll(head));
    }
  }

  /** Whether any session is running, which suspends SERVWAIT. */
  get isTesting(): boolean {
    return this.started.size > 0;
  }

  /**
   * Answers commands until the connection ends. Stopped sessions then last out their Timeout; the
   * others close.
   */
  async run(): Promise<never> {
    const timer = setInterval(() => this.checkTimeouts(), timeoutCheckMs);
    try {
      for (;;) {
        const head = await this.setup.channel.readUnverified(blockSize);
        const command = head.readUInt8(0);
        await (this.handlers.get(command)?.(head) ?? this.unexpected(command));
        this.idleSinceMs = performance.now();
        // A client that sends commands without waiting must not keep the event loop to itself.
        await new Promise(setImmediate);
      }
    } finally {
      clearInterval(timer);
      for (const session of [...this.accepted.values(), ...this.started.values()]) session.close();
    }
  }

  private async unexpected(command: number): Promise<never> {
    await this.setup.channel.send(acceptSession.encode(refusedSession(Accept.notSupported)));
    throw unexpectedCommand(command);
  }

  private async request(head: Buffer): Promise<void> {
    const { channel, mode } = this.setup;
    const request = await channel.receive(requestSession, head);
    const reflectedOctets = hasAnyMode(mode, Mode.reflectOctets) ? request.octetsToReflect : 0;
    let answer;
    try {
      if (this.sessionsToStop > 0 && this.isTesting) {
        throw new Refusal('bad-command', 'it asked for more during a test', Accept.notSupported);
      }
      const session = await this.owner.openSession(request);
      const { sid, reflector } = session;
      this.accepted.set(sid.toString('hex'), session);
      answer = { accept: Accept.ok, port: reflector.port, sid, serverOctets: 0 };
    } catch (error) {
      const refusal = Refusal.from(error);
      this.owner.report(refusal);
      answer = refusedSession(refusal.accept);
    }
    await channel.send(acceptSession.encode({ ...answer, reflectedOctets }));
  }

  private async startAll(head: Buffer): Promise<void> {
    await this.setup.channel.receive(startSessions, head);
    // If every session has expired, the sessions count as stopped (RFC 5357 section 3.1).
    if (!this.isTesting) this.sessionsToStop = 0;
    this.sessionsToStop += this.accepted.size;
    await Promise.all([...this.accepted.keys()].map((sid) => this.start(sid)));
    await this.setup.channel.send(startAck.encode(Accept.ok));
  }

  private async stopAll(head: Buffer): Promise<void> {
    const { sessions } = await this.setup.channel.receive(stopSessions, head);
    if (sessions !== this.sessionsToStop) {
      const message = `it sent Stop-Sessions for ${sessions} sessions, not ${this.sessionsToStop}`;
      throw new Refusal('bad-command', message);
    }
    this.sessionsToStop = 0;
    for (const sid of this.started.keys()) this.stop(sid);
  }

  private async startEach(head: Buffer): Promise<void> {
    const sids = await this.readSids(head);
    const known = await Promise.all(sids.map((sid) => this.start(sid.toString('hex'))));
    await this.acknowledge(TwampCommand.startNAck, sids, known);
  }

  private async stopEach(head: Buffer): Promise<void> {
    const sids = await this.readSids(head);
    const known = sids.map((sid) => this.stop(sid.toString('hex')));
    await this.acknowledge(TwampCommand.stopNAck, sids, known);
  }

  private async readSids(head: Buffer): Promise<Buffer[]> {
    const count = sessionList.countIn(head);
    if (count < 1 || count > this.accepted.size + this.started.size + maxExpiredSids) {
      throw new Refusal('bad-command', `it announced a list of ${count} sessions`);
    }
    const bytes = await this.setup.channel.readVerified(sessionList.sizeFor(count), head);
    return sessionList.decode(bytes).sids;
  }

  /** One Ack for each Accept value (RFC 5938 section 3.3). */
  private async acknowledge(command: number, named: Buffer[], known: boolean[]): Promise<void> {
    for (const accept of [Accept.ok, Accept.failure]) {
      const sids = named.filter((_, index) => known[index] === (accept === Accept.ok));
      if (sids.length === 0) continue;
      await this.setup.channel.send(sessionList.encode({ command, accept, sids }));
    }
  }

  /** Starts an accepted session. Returns whether the SID names a running session afterwards. */
  private async start(sid: string): Promise<boolean> {
    const session = this.accepted.get(sid);
    if (!session) return this.started.has(sid);
    this.accepted.delete(sid);
    this.started.set(sid, session);
    await session.start();
    return true;
  }

  /** Stops a session. Returns whether the SID was known. */
  private stop(sid: string): boolean {
    (this.started.get(sid) ?? this.accepted.get(sid))?.stop(this.owner.timeouts().refwaitMs);
    return this.started.delete(sid) || this.accepted.delete(sid);
  }

  /** Enforces REFWAIT (RFC 5357 section 4.2) and SERVWAIT (section 3.1). */
  private checkTimeouts(): void {
    const nowMs = performance.now();
    const { servwaitMs, refwaitMs } = this.owner.timeouts();
    if (this.isTesting) this.idleSinceMs = nowMs;
    if (nowMs - this.checkedAtMs < this.started.size * timeoutCheckMsPerSession) return;
    this.checkedAtMs = nowMs;
    for (const [sid, session] of this.started) {
      if (session.silentMs(nowMs) < refwaitMs) continue;
      session.close();
      this.started.delete(sid);
      this.owner.report(new Refusal('refwait', `its session was silent for ${refwaitMs / 1000} s`));
    }
    if (nowMs - this.idleSinceMs >= servwaitMs) {
      this.setup.connection.close(servwaitExpired(servwaitMs));
    }
  }
}
