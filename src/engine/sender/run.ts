import {
  ClockWatch,
  Endpoint,
  monotonicNow,
  Outgoing,
  readWallClock,
  UNKNOWN,
  WallTime,
  type DriverName,
  type HardwareStamp,
  type Packet,
  type Socket,
  type SocketListener,
  type Urgency,
} from '../../socket/index.js';
import { blankReply, type Reply } from '../../stats/index.js';
import { departureOf } from '../hold-ups.js';
import { unset, type Alarm } from '../alarm.js';
import { fault, type Fault } from '../probe-events.js';
import type { TaskContext } from '../task.js';
import { Cadence } from './cadence.js';
import { DnsProbe } from './dns-probe.js';
import { HardwareStamps } from './hardware-stamps.js';
import { IcmpProbe } from './icmp-probe.js';
import { patienceOf, type Patience } from './patience.js';
import type { Probe } from './probe.js';
import { StampProbe } from './stamp-probe.js';
import type { Stream } from './stream.js';
import { twampProbe } from './twamp-probe.js';

const timerSlack: Record<DriverName, number> = { native: 100e3, dgram: 2e6 };

const reply = blankReply();
const outgoing = new Outgoing(Buffer.alloc(0));

/** One stream on a sender's socket: it sends on schedule, and logs what becomes of each probe. */
export class Run implements SocketListener, Alarm {
  ticket = unset;
  tick = unset;
  private readonly peer: Endpoint;
  private readonly cadence: Cadence;
  private readonly probe: Probe;
  /** In OWAMP an unsent packet uses up its number, and T1 is the packet's own Timestamp. */
  private readonly isOneWay: boolean;
  private readonly tos: number;
  private readonly patience: Patience;
  private nextSequence: number;
  private sentPackets = 0;
  private hasStarted = false;
  private isSending = true;
  /** It shares its ticks with others. */
  private isInCrowd = false;
  /** The last kernel transmit stamp, with which a NIC's is paired. */
  private stampedSequence = -1;
  private readonly stampedTime = new WallTime();
  private hardware: HardwareStamps | undefined;

  constructor(
    private readonly context: TaskContext,
    private readonly socket: Socket,
    private readonly id: number,
    stream: Stream,
  ) {
    const { peer, schedule, count = Infinity, spread, dscp = 0, ecn = 0 } = stream;
    const start = startOf(stream);
    const slack = timerSlack[context.driver.name];
    this.peer = Endpoint.parse(peer.address, stream.format.protocol === 'icmp' ? 0 : peer.port);
    this.cadence = new Cadence({ schedule, count, spread, start, timerSlack: slack });
    this.isOneWay = schedule.kind === 'slots';
    this.nextSequence = stream.firstSequence ?? 0;
    this.probe = this.openProbe(stream);

    this.tos = (dscp << 2) | ecn;
    this.patience = patienceOf(schedule, this.probe.length);
    this.wait();
  }

  get urgency(): Urgency {
    if (!this.isSending) return 'prompt';
    return this.isInCrowd ? this.patience.inCrowd : this.patience.alone;
  }

  /** Sends no more, but goes on receiving. */
  stop(): void {
    if (this.isSending) this.context.probes.exhausted(this.id);
    this.isSending = this.isInCrowd = false;
    this.context.pacer.cancel(this);
  }

  close(): void {
    this.context.pacer.cancel(this);
    this.probe.close?.();
  }

  onPacket(packet: Packet): void {
    if (!this.hasStarted) return;
    const problem = this.read(packet);
    if (problem !== undefined) {
      return this.context.probes.invalid(this.id, packet.arrivedAt, problem);
    }
    this.hardware?.refine(reply, packet.hardware);
    this.context.probes.replied(this.id, reply);
    if (reply.sequence === this.latest && this.cadence.answered(monotonicNow())) this.wait();
  }

  onDrops(count: number): void {
    if (this.hasStarted) this.context.probes.hostDropped(this.id, count, monotonicNow());
  }

  onSendError(sequence: number, code: string): void {
    // A failure that is known too late to take back is still this host's loss, not the network's.
    if (!this.context.probes.retract(this.id, sequence, code)) return this.onDrops(1);
    if (sequence !== this.latest || this.isOneWay) return;
    // The peer sees no gap for a packet that never left.
    this.nextSequence = sequence;
    this.sentPackets--;
  }

  onNetworkError(code: string): void {
    this.context.probes.bounced(this.id, monotonicNow(), code);
  }

  onTransmitStamp(sequence: number, time: WallTime): void {
    this.stampedSequence = sequence;
    this.stampedTime.copyFrom(time);
    this.context.probes.transmitted(this.id, sequence, time, 'kernel');
  }

  onHardwareTransmitStamp(sequence: number, stamp: HardwareStamp): void {
    if (sequence !== this.stampedSequence) return;
    (this.hardware ??= new HardwareStamps()).departed(sequence, this.stampedTime, stamp);
    this.context.probes.transmitted(this.id, sequence, this.stampedTime, 'hardware');
  }

  /**
   * A transmit stamp makes T1 a few microseconds better, and is a fifth of what a probe costs. On a
   * thread that is about to run out of time, a crowd of streams goes without, rather than skip.
   */
  private get canAffordStamp(): boolean {
    return !this.isInCrowd || !this.context.driver.load?.isStrained;
  }

  private get latest(): number {
    return (this.nextSequence - 1) >>> 0;
  }

  private openProbe(stream: Stream): Probe {
    const { format } = stream;
    const { clock, probes } = this.context;
    switch (format.protocol) {
      case 'twamp':
        return twampProbe(stream, format, clock);
      case 'stamp':
        return new StampProbe(stream, format, clock, (found) =>
          probes.reflectorReport(this.id, found),
        );
      case 'dns':
        return new DnsProbe(format);
      case 'icmp':
        return new IcmpProbe(stream, this.peer.isIPv4);
    }
  }

  private wait(): void {
    if (this.cadence.isExhausted) this.stop();
    else if (this.isSending) {
      this.context.pacer.set(this, this.cadence.wakeAt, this.cadence.leeway);
      this.isInCrowd = this.tick !== unset;
    }
  }

  prefetch(): number {
    const { cadence, probe, peer, socket } = this;
    const ofProbe = probe.prefetch?.(this.nextSequence) ?? 0;
    return cadence.wakeAt + cadence.leeway + peer.port + socket.local.port + ofProbe;
  }

  ring(): void {
    const { probes } = this.context;
    if (!this.hasStarted) this.begin();
    const now = monotonicNow();
    if (probes.isBackedUp || this.cadence.isTooLate(now)) {
      const skipped = this.cadence.skip(now);
      probes.skipped(this.id, skipped, now);
      if (this.isOneWay) this.nextSequence += skipped;
    } else {
      this.send(now);
      this.cadence.sent(now);
    }
    this.wait();
  }

  /** The stream begins when its first packet is due, so that equal intervals hold equal counts. */
  private begin(): void {
    const time = readWallClock();
    time.add(this.cadence.wakeAt - monotonicNow());
    this.context.probes.started(this.id, this.cadence.wakeAt, time);
    this.hasStarted = true;
  }

  private send(now: number): void {
    const sequence = (outgoing.tag = this.nextSequence);
    outgoing.length = this.probe.length;
    outgoing.to = this.peer;
    outgoing.tos = this.tos;
    outgoing.wantsTransmitStamp = this.canAffordStamp;
    if (this.isOneWay) this.context.warmUp.before(outgoing, now);
    outgoing.clockFormat = undefined;
    this.probe.write(sequence, outgoing);
    this.socket.send(outgoing);
    this.probe.sent?.(sequence, outgoing);
    this.context.probes.sent(this.id, sequence, departureOf(now, monotonicNow()), outgoing.time);
    this.nextSequence = (sequence + 1) >>> 0;
    this.sentPackets++;
    if (!this.patience.isSlow) this.context.probes.fastSentAt = now;
  }

  /** Fills `reply` from a packet, or says why the packet is none. */
  private read(packet: Packet): Fault | undefined {
    if (!packet.from.equals(this.peer)) return fault.stranger;
    describeArrival(packet, reply);
    reply.at = this.context.holdUps.arrivalOf(packet);
    const problem = this.probe.read(packet, this.latest, reply);
    if (problem !== undefined) return problem;
    return (this.latest - reply.sequence) >>> 0 < this.sentPackets ? undefined : fault.unasked;
  }
}

/** The monotonic time from which a stream's schedule counts. */
function startOf({ schedule, startAt = 0 }: Stream): number {
  if (schedule.kind === 'slots') {
    return new ClockWatch().toMonotonic(Object.assign(new WallTime(), schedule.startTime));
  }
  return monotonicNow() + Math.max(startAt - Date.now(), 0) * 1e6;
}

/** Starts a reply afresh with what the socket saw. */
function describeArrival(packet: Packet, into: Reply): void {
  into.t4Seconds = packet.time.seconds;
  into.t4Nanos = packet.time.nanoseconds;
  into.t4Source = packet.kernelStamped ? 'kernel' : 'user';
  into.ttl = packet.ttl === UNKNOWN ? NaN : packet.ttl;
  into.dscp = packet.tos === UNKNOWN ? NaN : packet.tos >> 2;
  into.ecn = packet.tos === UNKNOWN ? NaN : packet.tos & 3;
  into.synchronized = into.followsUp = false;
  into.t2Seconds = into.t2Nanos = into.t3Seconds = into.t3Nanos = into.clockError = NaN;
  into.forwardTtl = into.forwardDscp = into.forwardEcn = NaN;
  into.followUpSequence = into.followUpSeconds = into.followUpNanos = NaN;
  into.reflectorSequence = into.responseCode = NaN;
}
