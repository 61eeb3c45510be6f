import type { Receiver } from '../../../engine/index.js';
import { secondsBetween } from '../../../wire/owamp/fixed-point.js';
import type { SentPackets } from '../../../wire/owamp/session-description.js';
import { newSid, ntpNow } from '../../common/clock.js';
import { Declined } from '../../common/errors.js';
import { PacketOutcomes } from './packet-outcomes.js';
import { SessionReceiver } from '../common/session-receiver.js';
import type { SessionSockets } from '../common/session-sockets.js';
import type { OwampSessionRequest, OwampSessionSpec } from '../common/test-session.js';
import type { OwampClient } from './client.js';
import { clockOffsetError } from './clock-offset.js';

/**
 * A client's end of one test session from the server, on one link. A missing packet stays undecided
 * until the server's Stop-Sessions says whether it was sent.
 */
export class ReverseSession {
  readonly outcomes: PacketOutcomes;
  private readonly receiver: SessionReceiver;
  /**
   * By sequence number, the apparent transit time of each packet whose timestamps are more than
   * Timeout apart. Negative if the server's clock is ahead.
   */
  private readonly untimely = new Map<number, number>();
  /** The highest sequence number that has arrived. */
  private highest = -1;
  /** The server had its Start-Sessions before any packet was due. */
  private wasStartedInTime = false;

  /** Requests the session. Returns one instance for each link. */
  static async request(
    client: OwampClient,
    sockets: SessionSockets<Receiver>,
    request: OwampSessionRequest,
  ): Promise<ReverseSession[]> {
    const { local, remote } = client.setup.connection;
    const session = { ...request, sid: newSid(local.address) };
    const { port } = await client.request('from', session, sockets.port);
    const sessions = sockets.links.map(
      ({ socket, member }) => new ReverseSession(socket, session, member),
    );
    const sources = [{ address: remote.address, port }];
    await Promise.all(sessions.map(({ receiver }) => receiver.start(client.setup, sources)));
    return sessions;
  }

  private constructor(socket: Receiver, session: OwampSessionSpec, member: string | undefined) {
    const outcomes = (this.outcomes = new PacketOutcomes('from', session, member));
    this.receiver = new SessionReceiver(socket, session, outcomes.timetable, {
      arrived: (arrival) => {
        this.highest = Math.max(this.highest, arrival.sequence);
        outcomes.arrived(arrival);
      },
      untimely: (sequence, transitSeconds) => this.untimely.set(sequence, transitSeconds),
      overdue: (sequence) => outcomes.decide(sequence, 'skipped'),
    });
  }

  /** Call this when Start-Ack has come. */
  started(): void {
    this.wasStartedInTime = secondsBetween(ntpNow(), this.outcomes.session.startTime) > 0;
  }

  /** Takes in the packets that have arrived. Throws if the clocks are too far apart to measure. */
  async collect(): Promise<void> {
    await this.receiver.collect();
    this.outcomes.invalid += this.receiver.invalid;
    this.receiver.invalid = 0;
    for (const transitSeconds of this.untimely.values()) {
      if (transitSeconds < 0) throw clockOffsetError(-transitSeconds);
    }
  }

  /** Makes the outcomes final, given what the server's Stop-Sessions says it sent. */
  async finish(sentPackets: SentPackets): Promise<void> {
    const { outcomes, receiver } = this;
    await this.collect();
    this.checkStop(sentPackets);
    outcomes.skip(sentPackets);
    let { dropped } = receiver;
    for (let sequence = outcomes.firstUndecided; receiver.hasTimedOut(sequence); sequence++) {
      if (outcomes.outcomeOf(sequence)) continue;
      if (sequence >= sentPackets.nextSequence) outcomes.decide(sequence, 'skipped');
      else if (this.untimely.has(sequence)) outcomes.decide(sequence, 'late');
      else outcomes.decide(sequence, dropped-- > 0 ? 'dropped' : 'lost');
    }
    outcomes.isFinal = true;
  }

  private checkStop({ nextSequence, skipRanges: [skipped] }: SentPackets): void {
    const [transitSeconds] = this.untimely.values();
    const sentNone =
      nextSequence === 0 || (skipped?.first === 0 && skipped.last >= nextSequence - 1);
    if (this.highest >= nextSequence) throw new Declined('the server denies packets that it sent');
    if (this.highest < 0 && transitSeconds !== undefined) throw clockOffsetError(-transitSeconds);
    if (sentNone && this.wasStartedInTime) {
      this.outcomes.sendError = 'the server sent none; check its clock, its route and its firewall';
    }
  }
}
