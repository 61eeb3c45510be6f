import { setTimeout } from 'node:timers/promises';
import { Accept } from '../../wire/control/accept.js';
import { acceptSession, refusedSession } from '../../wire/control/accept-session.js';
import { startAck, startSessions } from '../../wire/control/start-sessions.js';
import { blockSize } from '../../wire/keys.js';
import { Command } from '../../wire/owamp/commands.js';
import { fetchAck, fetchSession, refusedFetch } from '../../wire/owamp/fetch-session.js';
import { Refusal } from '../errors.js';
import type { Setup } from '../setup.js';
import { sendRecords } from './fetch-reply.js';
import { encodeStop, readRequest, readStop, type Request, type Stop } from './messages.js';
import { ServedReceiver, ServedSender, type Served } from './served.js';
import type { Store } from './store.js';

/** A client whose clock is behind ours would discard its last records on an earlier Stop-Sessions. */
const stopDelayMs = 1000;

/** What a conversation needs of its server. */
export interface Host {
  readonly store: Store;
  servwaitMs(): number;
  openSession(request: Request): Promise<Served>;
  report(refusal: Refusal): void;
}

/** The Server's side of one OWAMP-Control connection after set-up (RFC 4656 section 3.4). */
export class Conversation {
  private readonly sessions: Served[] = [];
  private isTesting = false;
  /** The commands that may come while no test runs. */
  private readonly handlers = new Map<number, (head: Buffer) => Promise<void>>([
    [Command.requestSession, (head) => this.request(head)],
    [Command.requestMicroSessions, (head) => this.request(head)],
    [Command.startSessions, (head) => this.start(head)],
    [Command.fetchSession, (head) => this.fetch(head)],
  ]);

  constructor(
    private readonly setup: Setup,
    private readonly host: Host,
  ) {}

  /** Answers commands until the connection ends. Only finished sessions' records outlive it. */
  async run(): Promise<never> {
    try {
      for (;;) {
        await this.withinServwait(() => this.prepare());
        if (this.isTesting) await this.test();
      }
    } finally {
      await this.closeSessions();
      this.host.store.abandon(this.setup);
    }
  }

  private get receivers(): ServedReceiver[] {
    return this.sessions.filter((served) => served instanceof ServedReceiver);
  }

  /** Further commands do not prolong the wait of a session that holds resources and never starts. */
  private async prepare(): Promise<void> {
    do {
      const head = await this.setup.channel.readUnverified(blockSize);
      const handler = this.handlers.get(head.readUInt8(0));
      if (!handler) await this.refuseSession(Accept.notSupported);
      await (handler ?? unexpected)(head);
    } while (this.sessions.length > 0 && !this.isTesting);
  }

  private async request(head: Buffer): Promise<void> {
    const request = await readRequest(this.setup, head).catch(async (error: unknown) => {
      if (error instanceof Refusal && error.reason === 'bad-request') {
        await this.refuseSession(error.accept);
      }
      throw error;
    });
    try {
      const served = await this.host.openSession(request);
      const { port, grant } = served;
      this.sessions.push(served);
      const answer = { ...refusedSession(Accept.ok), port, sid: grant.session.sid };
      await this.setup.channel.send(acceptSession.encode(answer));
    } catch (error) {
      await this.refuseSession(this.report(error));
    }
  }

  private refuseSession(accept: Accept): Promise<void> {
    return this.setup.channel.send(acceptSession.encode(refusedSession(accept)));
  }

  private async fetch(head: Buffer): Promise<void> {
    const { channel } = this.setup;
    const fetch = await channel.receive(fetchSession, head);
    await sendRecords(this.setup, this.host.store, fetch).catch((error: unknown) =>
      channel.send(fetchAck.encode(refusedFetch(this.report(error)))),
    );
  }

  private async start(head: Buffer): Promise<void> {
    await this.setup.channel.receive(startSessions, head);
    await Promise.all(this.receivers.map((served) => served.listen()));
    await this.setup.channel.send(startAck.encode(Accept.ok));
    this.isTesting = true;
  }

  /** Either end may send Stop-Sessions first, and the test is over when both have. */
  private async test(): Promise<void> {
    const stopped = new AbortController();
    const theirs = this.readStop();
    await Promise.race([theirs, this.runSessions(stopped.signal)]).finally(() => stopped.abort());
    await this.withinServwait(async () => {
      await this.sendStop();
      const { accept, sendings } = await theirs;
      for (const served of this.receivers) {
        const sending = sendings.get(served.grant.session);
        if (sending && accept === Accept.ok) await served.finish(sending);
      }
    });
    await this.closeSessions();
    this.isTesting = false;
  }

  private async runSessions(signal: AbortSignal): Promise<void> {
    await Promise.all(this.sessions.map((served) => served.run(signal)));
    await setTimeout(stopDelayMs, undefined, { signal });
  }

  private async readStop(): Promise<Stop> {
    const head = await this.setup.channel.readUnverified(blockSize);
    if (head.readUInt8(0) !== Command.stopSessions) unexpected(head);
    return readStop(
      this.setup,
      head,
      this.receivers.map(({ grant }) => grant.session),
    );
  }

  /** The one way to tell a client that this host, and not the network, lost packets. */
  private async sendStop(): Promise<void> {
    const senders = this.sessions.filter((served) => served instanceof ServedSender);
    const descriptions = await Promise.all(senders.map((served) => served.close()));
    await Promise.all(this.receivers.map((served) => served.collect()));
    const accept = this.sessions.some(({ isSpoilt }) => isSpoilt)
      ? this.report(
          new Refusal(
            'results-invalid',
            'this host dropped its packets, or its clock was set',
            Accept.temporaryLimit,
          ),
        )
      : Accept.ok;
    await this.setup.channel.send(encodeStop(accept, descriptions));
  }

  private async closeSessions(): Promise<void> {
    const { store } = this.host;
    for (const { stored } of this.receivers) {
      if (stored.sending) store.ended(stored);
      else store.remove(stored);
    }
    await Promise.all(this.sessions.splice(0).map((served) => served.close()));
  }

  private withinServwait(work: () => Promise<void>): Promise<void> {
    const ms = this.host.servwaitMs();
    const late = (): Error => new Refusal('servwait', `it was idle for ${ms / 1000} s`);
    return this.setup.connection.within(ms, late, work);
  }

  private report(error: unknown): Accept {
    const refusal = Refusal.from(error);
    this.host.report(refusal);
    return refusal.accept;
  }
}

/** The length of such a command is unknown, so the stream cannot be followed any further. */
function unexpected(head: Buffer): never {
  throw new Refusal('bad-command', `it sent the unexpected command ${head.readUInt8(0)}`);
}
