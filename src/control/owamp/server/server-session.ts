// The test sessions that a server runs for its clients, from Accept-Session to Stop-Sessions.
import { setTimeout } from 'node:timers/promises';
import type { Arrival, Receiver, Sender } from '../../../engine/index.js';
import { ClockWatch, type Endpoint } from '../../../socket/index.js';
import { secondsBetween, secondsOf, timeAfter } from '../../../wire/owamp/fixed-point.js';
import { lostRecord, type PacketRecord } from '../../../wire/owamp/packet-record.js';
import type { SentPackets, SessionDescription } from '../../../wire/owamp/session-description.js';
import type { Release } from '../../common/admission.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { SessionReceiver } from '../common/session-receiver.js';
import { SessionSender } from '../common/session-sender.js';
import type { SessionSockets } from '../common/session-sockets.js';
import { Timetable, type OwampSessionSpec } from '../common/test-session.js';
import type { StoredSession } from './record-store.js';

const collectEveryMs = 1000;

/** A session that the server has accepted. `release` returns its reservations to the quotas. */
export interface GrantedSession {
  setup: ConnectionSetup;
  session: OwampSessionSpec;
  peer: Endpoint;
  release: Release;
}

/** A session in which the server sends. */
export class ServerSendSession {
  readonly port: number;
  private readonly sender: SessionSender;

  constructor(
    private readonly sockets: SessionSockets<Sender>,
    readonly grant: GrantedSession,
  ) {
    this.port = sockets.port;
    this.sender = new SessionSender(sockets, grant.session);
  }

  /** Whether a fault of this host would be mistaken for network loss. */
  get hasInvalidResults(): boolean {
    return this.sender.links.some(({ dropped }) => dropped > 0);
  }

  /** Resolves when the last packet's Timeout has passed. */
  async run(signal: AbortSignal): Promise<void> {
    const { setup, session, peer } = this.grant;
    await this.sender.run(setup, peer, 'random');
    await setTimeout(secondsOf(session.timeout) * 1000, undefined, { signal });
  }

  async close(): Promise<SessionDescription> {
    await this.sockets.close().finally(this.grant.release);
    return this.sender.stop();
  }
}

/** The state of one link. Each link has its own record of each packet's arrival or loss. */
interface ReceivingLink {
  readonly receiver: SessionReceiver;
  readonly hasArrived: Uint8Array;
}

/** A session in which the server receives, and stores a record of each packet's arrival or loss. */
export class ServerReceiveSession {
  readonly port: number;
  private readonly timetable: Timetable;
  private readonly links: ReceivingLink[];
  private readonly collected: { arrival: Arrival; hasArrived: Uint8Array }[] = [];
  private readonly clock = new ClockWatch();
  /** The packets below this number have a record, of arrival or of loss. */
  private settled = 0;
  private highest = -1;
  private hasFailed = false;

  constructor(
    private readonly sockets: SessionSockets<Receiver>,
    readonly grant: GrantedSession,
    readonly stored: StoredSession,
  ) {
    const { session } = grant;
    this.port = sockets.port;
    this.timetable = new Timetable(session);
    this.links = sockets.links.map(({ socket }) => {
      const hasArrived = new Uint8Array(session.packets);
      const arrived = (arrival: Arrival): void => void this.collected.push({ arrival, hasArrived });
      return {
        receiver: new SessionReceiver(socket, session, this.timetable, { arrived }),
        hasArrived,
      };
    });
    stored.refresh = () =>
      this.collect().then(
        () => !this.hasInvalidResults,
        () => false,
      );
  }

  /** Whether a fault of this host would be mistaken for network loss. */
  get hasInvalidResults(): boolean {
    return this.hasFailed || this.links.some(({ receiver }) => receiver.dropped > 0);
  }

  /**
   * A client behind NAT names an address other than its connection's, and cannot know its
   * translated port, so the connection's address is accepted from any port.
   */
  async listen(): Promise<void> {
    const { setup, peer } = this.grant;
    const { remote } = setup.connection;
    const translated = peer.hasAddressOf(remote) ? [] : [{ address: remote.address, port: 0 }];
    const sources = [{ address: peer.address, port: peer.port }, ...translated];
    await Promise.all(this.links.map(({ receiver }) => receiver.start(setup, sources)));
  }

  /** Resolves when the last packet's Timeout has passed. */
  async run(signal: AbortSignal): Promise<void> {
    while (this.settled < this.grant.session.packets) {
      await setTimeout(collectEveryMs, undefined, { signal });
      await this.collect();
    }
  }

  async collect(): Promise<void> {
    const { links } = this;
    await Promise.all(links.map(({ receiver }) => receiver.collect()));
    const stepSeconds = Math.abs(this.clock.takeStepNs()) / 1e9;
    if (stepSeconds > secondsOf(this.grant.session.timeout) / 10) this.hasFailed = true;
    const collected = this.collected.splice(0);
    if (links.length > 1) {
      collected.sort((one, other) =>
        secondsBetween(other.arrival.receiveTime, one.arrival.receiveTime),
      );
    }
    for (const { arrival, hasArrived } of collected) this.arrived(arrival, hasArrived);
    this.settleWhile((sequence) => links.every(({ receiver }) => receiver.hasTimedOut(sequence)));
  }

  /** Makes the records final, unless they are invalid (RFC 4656 section 3.8). */
  async finish(sentPackets: SentPackets): Promise<void> {
    await this.collect();
    if (!this.hasInvalidResults && this.highest < sentPackets.nextSequence) {
      this.stored.finish(sentPackets, this.settled);
    }
  }

  close(): Promise<void> {
    return this.sockets.close().finally(this.grant.release);
  }

  private settleWhile(hasTimedOut: (sequence: number) => boolean): void {
    for (; this.settled < this.grant.session.packets && hasTimedOut(this.settled); this.settled++) {
      for (const { receiver, hasArrived } of this.links) {
        if (hasArrived[this.settled]) continue;
        this.addRecord(
          lostRecord(this.settled, this.timetable.timeOf(this.settled), receiver.errorEstimate),
        );
      }
    }
  }

  /**
   * Losses that timed out before this arrival are recorded first: perfSONAR cannot read a packet's
   * record after an arrival that is later than that packet's Timeout.
   */
  private arrived(arrival: Arrival, hasArrived: Uint8Array): void {
    const { sequence, receiveTime } = arrival;
    const timedOutUpTo = timeAfter(receiveTime, -this.grant.session.timeout);
    this.settleWhile((earlier) => this.timetable.isDueBy(earlier, timedOutUpTo));
    if (sequence < this.settled) return;
    hasArrived[sequence] = 1;
    this.highest = Math.max(this.highest, sequence);
    this.addRecord(arrival);
  }

  private addRecord(record: PacketRecord): void {
    if (!this.stored.add(record)) this.hasFailed = true;
  }
}

export type OwampServerSession = ServerSendSession | ServerReceiveSession;
