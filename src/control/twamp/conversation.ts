import { Accept } from '../../wire/control/accept.js';
import { acceptSession, refusedSession } from '../../wire/control/accept-session.js';
import { Command } from '../../wire/control/commands.js';
import { hasAny, Mode } from '../../wire/control/modes.js';
import { requestSession, type RequestSession } from '../../wire/control/request-session.js';
import { sessionList } from '../../wire/control/session-list.js';
import { startAck, startSessions } from '../../wire/control/start-sessions.js';
import { stopSessions } from '../../wire/control/stop-sessions.js';
import { blockSize } from '../../wire/keys.js';
import { Refusal } from '../errors.js';
import type { Setup } from '../setup.js';
import type { ReflectedSession } from './reflected-session.js';

const watchEveryMs = 250;
/** Thousands of sessions are looked at less often. */
const watchMsPerSession = 0.2;

/** A list of SIDs may name this many more than there are sessions, as some may have expired. */
const spareSids = 1024;

/** What a conversation needs of its server. */
export interface Host {
  waits(): { servwaitMs: number; refwaitMs: number };
  openSession(request: RequestSession): Promise<ReflectedSession>;
  report(refusal: Refusal): void;
}

type Handler = (head: Buffer) => Promise<void>;

/** The Server's side of one TWAMP-Control connection after set-up (RFC 5357 section 3). */
export class Conversation {
  /** Both by SID in hex. */
  private readonly accepted = new Map<string, ReflectedSession>();
  private readonly started = new Map<string, ReflectedSession>();
  /** How many sessions Stop-Sessions must account for, expired ones included. */
  private unstopped = 0;
  private idleSince = performance.now();
  private watchedAt = 0;
  private readonly handlers = new Map<number, Handler>();

  constructor(
    private readonly setup: Setup,
    private readonly host: Host,
  ) {
    this.handlers.set(Command.requestTwSession, (head) => this.request(head));
    this.handlers.set(Command.requestTwMicroSessions, (head) => this.request(head));
    if (hasAny(setup.mode, Mode.individualSessionControl)) {
      this.handlers.set(Command.startNSessions, (head) => this.startEach(head));
      this.handlers.set(Command.stopNSessions, (head) => this.stopEach(head));
    } else {
      this.handlers.set(Command.startSessions, (head) => this.startAll(head));
      this.handlers.set(Command.stopSessions, (head) => this.stopAll(head));
    }
  }

  /** While it is, SERVWAIT is suspended. */
  get isTesting(): boolean {
    return this.started.size > 0;
  }

  /** Answers commands until the connection ends. Only sessions that were stopped outlive it. */
  async run(): Promise<never> {
    const watch = setInterval(() => this.watch(), watchEveryMs);
    try {
      for (;;) {
        const head = await this.setup.channel.readUnverified(blockSize);
        const command = head.readUInt8(0);
        await (this.handlers.get(command)?.(head) ?? this.unexpected(command));
        this.idleSince = performance.now();
        // A client that sends commands without waiting must not keep the event loop to itself.
        await new Promise(setImmediate);
      }
    } finally {
      clearInterval(watch);
      for (const session of [...this.accepted.values(), ...this.started.values()]) session.close();
    }
  }

  /** The length of such a command is unknown, so the stream cannot be followed any further. */
  private async unexpected(command: number): Promise<never> {
    await this.setup.channel.send(acceptSession.encode(refusedSession(Accept.notSupported)));
    throw new Refusal('bad-command', `it sent the unexpected command ${command}`);
  }

  private async request(head: Buffer): Promise<void> {
    const { channel, mode } = this.setup;
    const request = await channel.receive(requestSession, head);
    const reflectedOctets = hasAny(mode, Mode.reflectOctets) ? request.octetsToReflect : 0;
    let answer;
    try {
      if (this.unstopped > 0 && this.isTesting) {
        throw new Refusal('bad-command', 'it asked for more during a test', Accept.notSupported);
      }
      const session = await this.host.openSession(request);
      const { sid, reflector } = session;
      this.accepted.set(sid.toString('hex'), session);
      answer = { accept: Accept.ok, port: reflector.port, sid, serverOctets: 0 };
    } catch (error) {
      const refusal = Refusal.from(error);
      this.host.report(refusal);
      answer = refusedSession(refusal.accept);
    }
    await channel.send(acceptSession.encode({ ...answer, reflectedOctets }));
  }

  private async startAll(head: Buffer): Promise<void> {
    await this.setup.channel.receive(startSessions, head);
    // When every session has expired, it is as though they had been stopped (section 3.1).
    if (!this.isTesting) this.unstopped = 0;
    this.unstopped += this.accepted.size;
    await Promise.all([...this.accepted.keys()].map((sid) => this.start(sid)));
    await this.setup.channel.send(startAck.encode(Accept.ok));
  }

  private async stopAll(head: Buffer): Promise<void> {
    const { sessions } = await this.setup.channel.receive(stopSessions, head);
    if (sessions !== this.unstopped) {
      const message = `it sent Stop-Sessions for ${sessions} sessions, not ${this.unstopped}`;
      throw new Refusal('bad-command', message);
    }
    this.unstopped = 0;
    for (const sid of this.started.keys()) this.stop(sid);
  }

  private async startEach(head: Buffer): Promise<void> {
    const sids = await this.readSids(head);
    const known = await Promise.all(sids.map((sid) => this.start(sid.toString('hex'))));
    await this.acknowledge(Command.startNAck, sids, known);
  }

  private async stopEach(head: Buffer): Promise<void> {
    const sids = await this.readSids(head);
    const known = sids.map((sid) => this.stop(sid.toString('hex')));
    await this.acknowledge(Command.stopNAck, sids, known);
  }

  private async readSids(head: Buffer): Promise<Buffer[]> {
    const count = sessionList.countIn(head);
    if (count < 1 || count > this.accepted.size + this.started.size + spareSids) {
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

  /** Says whether the session is running now. */
  private async start(sid: string): Promise<boolean> {
    const session = this.accepted.get(sid);
    if (!session) return this.started.has(sid);
    this.accepted.delete(sid);
    this.started.set(sid, session);
    await session.start();
    return true;
  }

  /** Says whether there was such a session. */
  private stop(sid: string): boolean {
    (this.started.get(sid) ?? this.accepted.get(sid))?.stop(this.host.waits().refwaitMs);
    return this.started.delete(sid) || this.accepted.delete(sid);
  }

  /** REFWAIT (RFC 5357 section 4.2) and SERVWAIT (section 3.1). */
  private watch(): void {
    const now = performance.now();
    const { servwaitMs, refwaitMs } = this.host.waits();
    if (this.isTesting) this.idleSince = now;
    if (now - this.watchedAt < this.started.size * watchMsPerSession) return;
    this.watchedAt = now;
    for (const [sid, session] of this.started) {
      if (session.quietMs(now) < refwaitMs) continue;
      session.close();
      this.started.delete(sid);
      this.host.report(new Refusal('refwait', `its session was silent for ${refwaitMs / 1000} s`));
    }
    if (now - this.idleSince >= servwaitMs) {
      this.setup.connection.close(
        new Refusal('servwait', `it was idle for ${servwaitMs / 1000} s`),
      );
    }
  }
}
