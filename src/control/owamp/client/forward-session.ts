import type { Sender, Stream } from '../../../engine/index.js';
import { Endpoint } from '../../../socket/index.js';
import { describeAccept } from '../../../wire/control/accept.js';
import { sidSize } from '../../../wire/control/sid.js';
import { wholeSession } from '../../../wire/owamp/fetch-session.js';
import { timeAfter } from '../../../wire/owamp/fixed-point.js';
import { isLost, type PacketRecord } from '../../../wire/owamp/packet-record.js';
import type { SessionDescription } from '../../../wire/owamp/session-description.js';
import type { UnixTime } from '../../../wire/timestamp.js';
import { ntpNow, unixTimeOf } from '../../common/clock.js';
import { Unmeasurable } from '../../common/errors.js';
import { PacketOutcomes } from './packet-outcomes.js';
import { SessionSender, type SendingLink } from '../common/session-sender.js';
import type { SessionSockets } from '../common/session-sockets.js';
import type { OwampSessionRequest, OwampSessionSpec } from '../common/test-session.js';
import type { OwampClient } from './client.js';
import { serverLagSeconds } from './clock-offset.js';
import type { OwampConnectionPool } from './pool.js';

/** After this many failed partial fetches, the server is asked only for the whole session. */
const maxFailedFetches = 3;

interface ForwardLink {
  readonly sent: SendingLink;
  readonly outcomes: PacketOutcomes;
  /** In a micro session, the time at which each packet was handed to the kernel. */
  readonly sendTimes: UnixTime[];
  /** How many of `sent.dropped` have been matched with a packet that the server reports as lost. */
  matchedDrops: number;
}

/** A client's end of one test session to the server. The server's records give the outcomes. */
export class ForwardSession {
  private readonly sender: SessionSender;
  private readonly links: ForwardLink[];
  private failedFetches = 0;

  static async request(
    client: OwampClient,
    sockets: SessionSockets<Sender>,
    request: OwampSessionRequest,
  ): Promise<ForwardSession> {
    const requestTime = ntpNow();
    const withoutSid = { ...request, sid: Buffer.alloc(sidSize) };
    const { sid, port } = await client.request('to', withoutSid, sockets.port);
    const receiver = Endpoint.parse(client.setup.connection.remote.address, port);
    const lagSeconds = serverLagSeconds(sid, requestTime, request.timeout);
    return new ForwardSession(sockets, { ...request, sid }, receiver, lagSeconds);
  }

  private constructor(
    sockets: SessionSockets<Sender>,
    private readonly session: OwampSessionSpec,
    private readonly receiver: Endpoint,
    /** An upper bound on how far the server's clock is behind this host's. */
    readonly serverLagSeconds: number,
  ) {
    this.sender = new SessionSender(sockets, session, (index, sequence, departure) => {
      const { outcomes, sendTimes } = this.links[index] as ForwardLink;
      outcomes.departures[sequence] = departure;
      if (session.isMicro) sendTimes[sequence] ??= departure;
    });
    this.links = this.sender.links.map((sent) => ({
      sent,
      outcomes: new PacketOutcomes('to', session, sent.member),
      sendTimes: [],
      matchedDrops: 0,
    }));
  }

  /** One for each link. */
  get outcomes(): PacketOutcomes[] {
    return this.links.map(({ outcomes }) => outcomes);
  }

  run({ setup }: OwampClient, fill: Stream['fill']): Promise<void> {
    return this.sender.run(setup, this.receiver, fill);
  }

  /** While the session runs, fetches the records of its undecided packets on another connection. */
  async fetchPartial(pool: OwampConnectionPool): Promise<void> {
    const { links } = this;
    for (const link of links) copySkips(link);
    const begin = Math.min(...links.map(({ outcomes }) => outcomes.firstUndecided));
    const end = Math.min(...links.map(({ sent }) => sent.log.nextSequence)) - 1;
    if (begin > end || this.failedFetches >= maxFailedFetches) return;
    const records = await pool
      .withClient((client) => client.fetch(this.session, { begin, end }))
      .catch(() => undefined);
    if (!Array.isArray(records)) return void this.failedFetches++;
    if (links.some(({ outcomes }) => outcomes.isFinal)) return;
    const requested = records.filter(({ sequence }) => sequence >= begin);
    distributeRecords(requested, links, false);
  }

  stop(): Promise<SessionDescription> {
    return this.sender.stop();
  }

  /** After Stop-Sessions, fetches the whole session and makes the outcomes final. */
  async finish(client: OwampClient): Promise<void> {
    const { links } = this;
    const records = await client.fetch(this.session, wholeSession);
    if (!Array.isArray(records)) {
      throw new Unmeasurable(`the server refused its records with ${describeAccept(records)}`);
    }
    distributeRecords(records, links, true);
    const hasUndecided = links.some(
      ({ outcomes, sent }) => outcomes.firstUndecided < sent.log.nextSequence,
    );
    if (records.length === 0 && hasUndecided) {
      throw new Unmeasurable(
        "the server has no record of any packet; check this host's clock and the server's",
      );
    }
    for (const link of links) finishLink(link);
  }
}

/**
 * Gives each link its share of the session's records. A record does not name its link. But one
 * thread stamps and sends the links' packets in turn, so a record belongs to the link that sent
 * that sequence number soonest after the record's Send Timestamp. Once a sequence number has timed
 * out, it is lost on every link that has no record of its arrival.
 */
function distributeRecords(records: PacketRecord[], links: ForwardLink[], areFinal: boolean): void {
  if (links.length === 1) return addRecords(links[0] as ForwardLink, records);
  const timedOut = records.filter((record) => areFinal || isLost(record));
  const losses = timedOut.map((record) => ({ ...record, receiveTime: 0n }));
  const arrivals = links.map((): PacketRecord[] => []);
  for (const record of records.filter((each) => !isLost(each))) {
    const gapsNs = links.map((link) => stampToSendNs(link, record));
    const smallestNs = Math.min(...gapsNs);
    if (smallestNs < Infinity) arrivals[gapsNs.indexOf(smallestNs)]?.push(record);
  }
  links.forEach((link, index) => addRecords(link, [...(arrivals[index] ?? []), ...losses]));
}

/**
 * The time from a record's Send Timestamp until the link sent that sequence number. Infinity if
 * the link sent it earlier, or never.
 */
function stampToSendNs({ sendTimes }: ForwardLink, { sequence, sendTime }: PacketRecord): number {
  const [sent, stamped] = [sendTimes[sequence], unixTimeOf(sendTime)];
  if (!sent) return Infinity;
  const gapNs = (sent.seconds - stamped.seconds) * 1e9 + sent.nanoseconds - stamped.nanoseconds;
  return gapNs >= 0 ? gapNs : Infinity;
}

/** Each packet that this host dropped explains one loss, which is then not the network's. */
function addRecords(link: ForwardLink, records: PacketRecord[]): void {
  const { sent, outcomes } = link;
  const ofSentPackets = records.filter(({ sequence }) => sequence < sent.log.nextSequence);
  copySkips(link);
  outcomes.merge(ofSentPackets, () => {
    if (link.matchedDrops === sent.dropped) return 'lost';
    link.matchedDrops++;
    return 'dropped';
  });
}

function copySkips({ sent, outcomes }: ForwardLink): void {
  outcomes.sendError = sent.log.refusal;
  outcomes.skip(sent.log);
}

/** A stalled sender may be stopped before it has logged its overdue packets as skipped. */
function finishLink({ sent, outcomes }: ForwardLink): void {
  const { packets, timeout } = outcomes.session;
  const overdue = timeAfter(ntpNow(), -timeout);
  for (
    let sequence = sent.log.nextSequence;
    sequence < packets && outcomes.timetable.isDueBy(sequence, overdue);
    sequence++
  ) {
    outcomes.decide(sequence, 'skipped');
  }
  outcomes.isFinal = true;
}
