import { setTimeout } from 'node:timers/promises';
import { Accept } from '../../../wire/control/accept.js';
import { acceptSession, refusedSession } from '../../../wire/control/accept-session.js';
import { OwampCommand } from '../../../wire/control/commands.js';
import { startAck, startSessions } from '../../../wire/control/start-sessions.js';
import { blockSize } from '../../../wire/keys.js';
import {
  fetchAck,
  fetchSession,
  isWhole,
  refusedFetch,
  type FetchSession,
} from '../../../wire/owamp/fetch-session.js';
import { encodeItems, padded } from '../../../wire/owamp/items.js';
import { skipRange } from '../../../wire/owamp/session-description.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { Refusal } from '../../common/errors.js';
import { servwaitExpired, unexpectedCommand } from '../../common/request-checks.js';
import {
  encodeRequest,
  encodeStop,
  readRequest,
  readStop,
  type OwampRequest,
  type OwampStop,
} from '../common/messages.js';
import type { RecordStore } from './record-store.js';
import {
  ServerReceiveSession,
  ServerSendSession,
  type OwampServerSession,
} from './server-session.js';

/**
 * Stop-Sessions waits this long after the last Timeout. A client whose clock is behind would
 * otherwise discard its last records.
 */
const stopDelayMs = 1000;

/** What a connection needs from its `OwampServer`. */
export interface OwampConnectionOwner {
  readonly store: RecordStore;
  servwaitMs(): number;
  openSession(request: OwampRequest): Promise<OwampServerSession>;
  report(refusal: Refusal): void;
}

/** The Server's side of one OWAMP-Control connection after set-up (RFC 4656 section 3.4). */
export class OwampServerConnection {
  private readonly sessions: OwampServerSession[] = [];
  private isTesting = false;
  /** The commands that may come while no test runs. */
  private readonly handlers = new Map<number, (head: Buffer) => Promise<void>>([
    [OwampCommand.requestSession, (head) => this.request(head)],
    [OwampCommand.requestMicroSessions, (head) => this.request(head)],
    [OwampCommand.startSessions, (head) => this.start(head)],
    [OwampCommand.fetchSession, (head) => this.fetch(head)],
  ]);

  constructor(
    private readonly setup: ConnectionSetup,
    private readonly owner: OwampConnectionOwner,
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
      this.owner.store.connectionClosed(this.setup);
    }
  }

  private get receivers(): ServerReceiveSession[] {
    return this.sessions.filter((session) => session instanceof ServerReceiveSession);
  }

  /**
   * Answers one command or, once a session is granted, all commands up to Start-Sessions. They
   * share one SERVWAIT, so a client cannot hold resources for ever by sending more commands.
   */
  private async prepare(): Promise<void> {
    do {
      const head = await this.setup.channel.readUnverified(blockSize);
      const handler = this.handlers.get(head.readUInt8(0));
      if (!handler) {
        await this.refuseSession(Accept.notSupported);
        throw unexpectedCommand(head.readUInt8(0));
      }
      await handler(head);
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
      const session = await this.owner.openSession(request);
      const { port, grant } = session;
      this.sessions.push(session);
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
    await sendRecords(this.setup, this.owner.store, fetch).catch((error: unknown) =>
      channel.send(fetchAck.encode(refusedFetch(this.report(error)))),
    );
  }

  private async start(head: Buffer): Promise<void> {
    await this.setup.channel.receive(startSessions, head);
    await Promise.all(this.receivers.map((session) => session.listen()));
    await this.setup.channel.send(startAck.encode(Accept.ok));
    this.isTesting = true;
  }

  /** Either end may send Stop-Sessions first, and the test is over when both have. */
  private async test(): Promise<void> {
    const stopped = new AbortController();
    const peerStop = this.readStop();
    await Promise.race([peerStop, this.runSessions(stopped.signal)]).finally(() => stopped.abort());
    await this.withinServwait(async () => {
      await this.sendStop();
      const { accept, sentBySession } = await peerStop;
      for (const session of this.receivers) {
        const sentPackets = sentBySession.get(session.grant.session);
        if (sentPackets && accept === Accept.ok) await session.finish(sentPackets);
      }
    });
    await this.closeSessions();
    this.isTesting = false;
  }

  private async runSessions(signal: AbortSignal): Promise<void> {
    await Promise.all(this.sessions.map((session) => session.run(signal)));
    await setTimeout(stopDelayMs, undefined, { signal });
  }

  private async readStop(): Promise<OwampStop> {
    const head = await this.setup.channel.readUnverified(blockSize);
    if (head.readUInt8(0) !== OwampCommand.stopSessions) throw unexpectedCommand(head.readUInt8(0));
    return readStop(
      this.setup,
      head,
      this.receivers.map(({ grant }) => grant.session),
    );
  }

  /**
   * A non-zero Accept here is the only way to tell a client that this host, not the network, lost
   * packets.
   */
  private async sendStop(): Promise<void> {
    const senders = this.sessions.filter((session) => session instanceof ServerSendSession);
    const descriptions = await Promise.all(senders.map((session) => session.close()));
    await Promise.all(this.receivers.map((session) => session.collect()));
    const accept = this.sessions.some(({ hasInvalidResults }) => hasInvalidResults)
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
    const { store } = this.owner;
    for (const { stored } of this.receivers) {
      if (stored.sentPackets) store.startLifetime(stored);
      else store.remove(stored);
    }
    await Promise.all(this.sessions.splice(0).map((session) => session.close()));
  }

  private withinServwait(work: () => Promise<void>): Promise<void> {
    const servwaitMs = this.owner.servwaitMs();
    return this.setup.connection.within(servwaitMs, () => servwaitExpired(servwaitMs), work);
  }

  private report(error: unknown): Accept {
    const refusal = Refusal.from(error);
    this.owner.report(refusal);
    return refusal.accept;
  }
}

/** Answers Fetch-Session (RFC 4656 section 3.9), or throws a `Refusal` before sending anything. */
async function sendRecords(
  setup: ConnectionSetup,
  store: RecordStore,
  fetch: FetchSession,
): Promise<void> {
  const session = store.find(fetch.sid, setup);
  if (!session) throw badFetch('that is unknown, invalid, expired or not its own');
  if (!session.sentPackets && isWhole(fetch)) throw badFetch('whole that is still in progress');
  if (session.refresh && !(await session.refresh()) && !session.sentPackets) {
    throw badFetch('of which this host dropped packets');
  }

  const { nextSequence = 0, skipRanges = [] } = session.sentPackets ?? {};
  const { count, pieces } = session.select(fetch);
  const ack = fetchAck.encode({
    accept: Accept.ok,
    isFinished: session.sentPackets !== undefined,
    nextSequence,
    ranges: skipRanges.length,
    records: count,
  });
  await setup.channel.send(
    ack,
    ...encodeRequest(session.request),
    padded(encodeItems(skipRange, skipRanges)),
  );
  await setup.channel.sendInPieces(pieces);
  if (isWhole(fetch)) store.markEvictable(session);
}

const badFetch = (why: string): Refusal =>
  new Refusal('bad-fetch', `it asked to fetch a session ${why}`);
