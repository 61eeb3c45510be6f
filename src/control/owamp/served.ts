// The test sessions that a server runs for its clients, from Accept-Session to Stop-Sessions.
import { setTimeout } from 'node:timers/promises';
import type { Arrival, Receiver, Sender } from '../../engine/index.js';
import { ClockWatch, type Endpoint } from '../../socket/index.js';
import { after, secondsBetween, secondsOf } from '../../wire/owamp/fixed-point.js';
import { lostRecord, type PacketRecord } from '../../wire/owamp/packet-record.js';
import type { Sending, SessionDescription } from '../../wire/owamp/session-description.js';
import type { Release } from '../admission.js';
import type { Setup } from '../setup.js';
import type { Ends } from './ends.js';
import { Reception } from './reception.js';
import type { StoredSession } from './stored-session.js';
import { Timetable, type TestSession } from './test-session.js';
import { stopAll, Transmission } from './transmission.js';

const collectEveryMs = 1000;

/** What the server has granted. `release` gives back its share of the limits. */
export interface Grant {
  setup: Setup;
  session: TestSession;
  far: Endpoint;
  release: Release;
}

export class ServedSender {
  readonly port: number;
  private readonly transmissions: Transmission[];

  constructor(
    private readonly senders: Ends<Sender>,
    readonly grant: Grant,
  ) {
    this.port = senders.port;
    this.transmissions = senders.each.map(({ end }) => new Transmission(end, grant.session));
  }

  /** This host's own trouble would pass for loss. */
  get isSpoilt(): boolean {
    return this.transmissions.some(({ dropped }) => dropped > 0);
  }

  /** Resolves when the last packet's Timeout has passed. */
  async run(signal: AbortSignal): Promise<void> {
    const { setup, session, far } = this.grant;
    await Promise.all(this.transmissions.map((each) => each.run(setup, far, 'random')));
    await setTimeout(secondsOf(session.timeout) * 1000, undefined, { signal });
  }

  async close(): Promise<SessionDescription> {
    await this.senders.close().finally(this.grant.release);
    return stopAll(this.grant.session, this.transmissions);
  }
}

/** What comes on one link. Each link's packets have records of their own, of arrival or of loss. */
interface Inflow {
  readonly reception: Reception;
  readonly hasArrived: Uint8Array;
}

export class ServedReceiver {
  readonly port: number;
  private readonly timetable: Timetable;
  private readonly flows: Inflow[];
  private readonly collected: { arrival: Arrival; hasArrived: Uint8Array }[] = [];
  private readonly clock = new ClockWatch();
  /** The packets below this number have a record, of arrival or of loss. */
  private settled = 0;
  private highest = -1;
  private hasFailed = false;

  constructor(
    private readonly receivers: Ends<Receiver>,
    readonly grant: Grant,
    readonly stored: StoredSession,
  ) {
    const { session } = grant;
    this.port = receivers.port;
    this.timetable = new Timetable(session);
    this.flows = receivers.each.map(({ end }) => {
      const hasArrived = new Uint8Array(session.packets);
      const arrived = (arrival: Arrival): void => void this.collected.push({ arrival, hasArrived });
      return { reception: new Reception(end, session, this.timetable, { arrived }), hasArrived };
    });
    stored.refresh = () =>
      this.collect().then(
        () => !this.isSpoilt,
        () => false,
      );
  }

  /** This host's own trouble would pass for loss. */
  get isSpoilt(): boolean {
    return this.hasFailed || this.flows.some(({ reception }) => reception.dropped > 0);
  }

  /** A client behind NAT names an address that is not its connection's, and cannot know its port. */
  async listen(): Promise<void> {
    const { setup, far } = this.grant;
    const { remote } = setup.connection;
    const translated = far.hasAddressOf(remote) ? [] : [{ address: remote.address, port: 0 }];
    const sources = [{ address: far.address, port: far.port }, ...translated];
    await Promise.all(this.flows.map(({ reception }) => reception.start(setup, sources)));
  }

  /** Resolves when the last packet's Timeout has passed. */
  async run(signal: AbortSignal): Promise<void> {
    while (this.settled < this.grant.session.packets) {
      await setTimeout(collectEveryMs, undefined, { signal });
      await this.collect();
    }
  }

  async collect(): Promise<void> {
    const { flows } = this;
    await Promise.all(flows.map(({ reception }) => reception.collect()));
    const stepSeconds = Math.abs(this.clock.takeStep()) / 1e9;
    if (stepSeconds > secondsOf(this.grant.session.timeout) / 10) this.hasFailed = true;
    const collected = this.collected.splice(0);
    if (flows.length > 1) {
      collected.sort((one, other) =>
        secondsBetween(other.arrival.receiveTime, one.arrival.receiveTime),
      );
    }
    for (const { arrival, hasArrived } of collected) this.arrived(arrival, hasArrived);
    this.settleWhile((sequence) => flows.every(({ reception }) => reception.hasTimedOut(sequence)));
  }

  /** Makes the records final, unless they are invalid (RFC 4656 section 3.8). */
  async finish(sending: Sending): Promise<void> {
    await this.collect();
    if (!this.isSpoilt && this.highest < sending.nextSequence) {
      this.stored.finish(sending, this.settled);
    }
  }

  close(): Promise<void> {
    return this.receivers.close().finally(this.grant.release);
  }

  private settleWhile(hasTimedOut: (sequence: number) => boolean): void {
    for (; this.settled < this.grant.session.packets && hasTimedOut(this.settled); this.settled++) {
      for (const { reception, hasArrived } of this.flows) {
        if (hasArrived[this.settled]) continue;
        this.keep(
          lostRecord(this.settled, this.timetable.timeOf(this.settled), reception.errorEstimate),
        );
      }
    }
  }

  /** perfSONAR can read no record of a packet that follows an arrival later than its Timeout. */
  private arrived(arrival: Arrival, hasArrived: Uint8Array): void {
    const { sequence, receiveTime } = arrival;
    const timedOutUpTo = after(receiveTime, -this.grant.session.timeout);
    this.settleWhile((earlier) => this.timetable.isDueBy(earlier, timedOutUpTo));
    if (sequence < this.settled) return;
    hasArrived[sequence] = 1;
    this.highest = Math.max(this.highest, sequence);
    this.keep(arrival);
  }

  private keep(record: PacketRecord): void {
    if (!this.stored.add(record)) this.hasFailed = true;
  }
}

export type Served = ServedSender | ServedReceiver;
