import {
  ClockWatch,
  Endpoint,
  monotonicNowNs,
  OutgoingPacket,
  readWallClock,
  requireZeroFlowLabel,
  unknownField,
  WallTime,
  type DriverName,
  type HardwareStamp,
  type Packet,
  type Socket,
  type SocketListener,
  type Urgency,
} from '../../socket/index.js';
import { blankReply, type Reply } from '../../stats/index.js';
import { DnsCodec } from '../codecs/dns-codec.js';
import { IcmpCodec } from '../codecs/icmp-codec.js';
import type { ProbeCodec } from '../codecs/probe-codec.js';
import { StampCodec } from '../codecs/stamp-codec.js';
import { TestPacketCodec } from '../codecs/test-packet-codec.js';
import { createTwampCodec } from '../codecs/twamp-codec.js';
import type { Schedule, Stream } from '../common/stream.js';
import { ReplyFault } from '../events/probe-events.js';
import { Alarm } from '../thread/pacer.js';
import { departureTimeNs } from '../thread/stall-detector.js';
import type { TaskContext } from '../thread/task.js';
import { HardwareStamps } from './hardware-stamps.js';
import { NumberingCheck, type ProbeRepeater } from './numbering-check.js';
import { SendSchedule } from './send-schedule.js';

const timerSlackNs: Record<DriverName, number> = { native: 100e3, dgram: 2e6 };

/** Larger replies could overflow the queue of a socket that is not read at once. */
const maxSmallPacketLength = 1500;

/** The tag of a repeated probe. Any other probe's tag is its sequence number. */
const repeatTag = -1;

// Filled in anew for each packet: garbage on this thread would mean pauses that delay packets.
const reply = blankReply();
const outgoing = new OutgoingPacket(Buffer.alloc(0));

/** One stream on a sender's socket: it sends on schedule, and logs what becomes of each probe. */
export class StreamSender extends Alarm implements SocketListener, ProbeRepeater {
  protected readonly schedule: SendSchedule;
  protected readonly readPolicy: ReadPolicy;
  private readonly peer: Endpoint;
  private readonly codec: ProbeCodec;
  /** In OWAMP an unsent packet uses up its number, and T1 is the packet's own Timestamp. */
  private readonly isOneWay: boolean;
  private readonly tos: number;
  private readonly omitsFlowLabel: boolean;
  private readonly numbering: NumberingCheck | undefined;
  private nextSequence: number;
  private sentPackets = 0;
  private hasStarted = false;
  private isSending = true;
  /** The last kernel transmit stamp, with which a NIC's stamp is paired. */
  private stampedSequence = -1;
  private readonly stampedTime = new WallTime();
  private hardware: HardwareStamps | undefined;

  constructor(
    protected readonly context: TaskContext,
    private readonly socket: Socket,
    private readonly id: number,
    stream: Stream,
  ) {
    super();
    const { peer, schedule, count = Infinity, spread, dscp = 0, ecn = 0 } = stream;
    const startNs = startTimeNs(stream);
    this.peer = Endpoint.parse(peer.address, stream.format.protocol === 'icmp' ? 0 : peer.port);
    this.schedule = new SendSchedule({
      schedule,
      count,
      spreadSeconds: spread,
      startNs,
      timerSlackNs: timerSlackNs[context.driver.name],
    });
    this.isOneWay = schedule.kind === 'slots';
    this.nextSequence = stream.firstSequence ?? 0;
    this.omitsFlowLabel = stream.omitsFlowLabel ?? this.isOneWay;
    if (stream.omitsFlowLabel && !this.peer.isIPv4) requireZeroFlowLabel(context.driver.name);
    if (stream.checksNumbering) {
      this.numbering = new NumberingCheck(context, id, this, this.nextSequence);
    }
    this.codec = this.createCodec(stream);
    this.tos = (dscp << 2) | ecn;
    this.readPolicy = readPolicyOf(schedule, this.codec.length);
  }

  get urgency(): Urgency {
    return this.isSending && !this.awaitsRepeat ? this.readPolicy.urgency : 'prompt';
  }

  start(): void {
    this.scheduleNext();
  }

  /** Sends no more, but goes on receiving. */
  stop(): void {
    if (this.isSending) this.context.events.exhausted(this.id);
    this.isSending = false;
    this.cancelAlarm();
  }

  close(): void {
    this.cancelAlarm();
    if (this.numbering) this.context.pacer.cancel(this.numbering);
    this.codec.close?.();
  }

  ring(): void {
    const { events } = this.context;
    if (!this.hasStarted) this.logStart();
    const nowNs = monotonicNowNs();
    if (events.isBackedUp || this.schedule.isTooLate(nowNs)) {
      const skipped = this.schedule.skip(nowNs);
      events.skipped(this.id, skipped, nowNs);
      if (this.isOneWay) this.nextSequence += skipped;
    } else {
      this.send(nowNs);
      this.schedule.sent(nowNs);
    }
    this.scheduleNext();
  }

  repeat(sequence: number): number {
    this.transmit(sequence, repeatTag, false);
    if (this.codec instanceof TestPacketCodec) this.codec.repeated(sequence, outgoing);
    return this.lastSequence;
  }

  onPacket(packet: Packet): void {
    if (!this.hasStarted) return;
    const fault = this.read(packet);
    if (fault !== undefined) return this.context.events.invalid(this.id, packet.arrivedAtNs, fault);
    const { numbering, codec } = this;
    if (numbering && codec instanceof TestPacketCodec) {
      if (codec.answeredRepeat >= 0) return numbering.repeatAnswered(codec.answeredRepeat, reply);
      numbering.replied(reply, codec.elapsedNsAt(packet.time));
    }
    this.hardware?.refine(reply, packet.hardware);
    this.context.events.replied(this.id, reply);
    if (reply.sequence === this.lastSequence && this.schedule.answered(monotonicNowNs())) {
      this.scheduleNext();
    }
  }

  onDrops(count: number): void {
    if (this.hasStarted) this.context.events.hostDropped(this.id, count, monotonicNowNs());
  }

  onSendError(sequence: number, code: string): void {
    if (sequence === repeatTag) return;
    // A failure that is known too late to retract is still this host's loss, not the network's.
    if (!this.context.events.retract(this.id, sequence, code)) return this.onDrops(1);
    if (sequence !== this.lastSequence || this.isOneWay) return;
    // The number is used again, so that the peer sees no gap for a packet that never left.
    this.nextSequence = sequence;
    this.sentPackets--;
  }

  onNetworkError(code: string): void {
    this.context.events.icmpError(this.id, monotonicNowNs(), code);
  }

  onTransmitStamp(sequence: number, time: WallTime): void {
    this.stampedSequence = sequence;
    this.stampedTime.copyFrom(time);
    this.context.events.transmitted(this.id, sequence, time, 'kernel');
  }

  onHardwareTransmitStamp(sequence: number, stamp: HardwareStamp): void {
    if (sequence !== this.stampedSequence) return;
    (this.hardware ??= new HardwareStamps()).departed(sequence, this.stampedTime, stamp);
    this.context.events.transmitted(this.id, sequence, this.stampedTime, 'hardware');
  }

  /** The stream's figures wait for the answer to a repeated probe. */
  protected get awaitsRepeat(): boolean {
    return this.numbering?.isInDoubt ?? false;
  }

  protected get wantsTransmitStamp(): boolean {
    return true;
  }

  protected setAlarm(dueAtNs: number): void {
    this.context.pacer.set(this, dueAtNs);
  }

  protected cancelAlarm(): void {
    this.context.pacer.cancel(this);
  }

  private get lastSequence(): number {
    return (this.nextSequence - 1) >>> 0;
  }

  private createCodec(stream: Stream): ProbeCodec {
    const { format } = stream;
    const { clock, events } = this.context;
    switch (format.protocol) {
      case 'twamp':
        return createTwampCodec(stream, format, clock);
      case 'stamp':
        return new StampCodec(stream, format, clock, (found) =>
          events.reflectorReport(this.id, found),
        );
      case 'dns':
        return new DnsCodec(format);
      case 'icmp':
        return new IcmpCodec(stream, this.peer.isIPv4);
    }
  }

  private scheduleNext(): void {
    if (this.schedule.isExhausted) this.stop();
    else if (this.isSending) this.setAlarm(this.schedule.wakeAtNs);
  }

  /** The stream begins when its first packet is due, so that equal intervals hold equal counts. */
  private logStart(): void {
    const time = readWallClock();
    time.add(this.schedule.wakeAtNs - monotonicNowNs());
    this.context.events.started(this.id, this.schedule.wakeAtNs, time);
    this.hasStarted = true;
  }

  private send(nowNs: number): void {
    const { events } = this.context;
    const sequence = this.nextSequence;
    this.transmit(sequence, sequence, this.wantsTransmitStamp);
    this.codec.sent?.(sequence, outgoing);
    const leftAtNs = departureTimeNs(nowNs, monotonicNowNs());
    // After a stall in mid-send, the probe before would seem to stand for all of the stall.
    if (leftAtNs > nowNs && !this.isOneWay) events.skipped(this.id, 0, leftAtNs);
    events.sent(this.id, sequence, leftAtNs, outgoing.time);
    this.nextSequence = (sequence + 1) >>> 0;
    this.sentPackets++;
    if (!this.readPolicy.isSlow) events.fastSentAtNs = nowNs;
  }

  private transmit(sequence: number, tag: number, wantsTransmitStamp: boolean): void {
    outgoing.tag = tag;
    outgoing.length = this.codec.length;
    outgoing.wantsTransmitStamp = wantsTransmitStamp;
    outgoing.to = this.peer;
    outgoing.tos = this.tos;
    outgoing.omitsFlowLabel = this.omitsFlowLabel;
    if (this.isOneWay) this.context.warmUp.before(outgoing, monotonicNowNs());
    outgoing.clockFormat = undefined;
    this.codec.write(sequence, outgoing);
    this.socket.send(outgoing);
  }

  /** Fills `reply` from a packet, or says why the packet is not a reply. */
  private read(packet: Packet): ReplyFault | undefined {
    if (!packet.from.equals(this.peer)) return ReplyFault.wrongSource;
    describeArrival(packet, reply);
    reply.atNs = this.context.stalls.arrivalTimeNs(packet);
    const fault = this.codec.read(packet, this.lastSequence, reply);
    if (fault !== undefined) return fault;
    const wasSent = (this.lastSequence - reply.sequence) >>> 0 < this.sentPackets;
    return wasSent ? undefined : ReplyFault.unsolicited;
  }
}

/**
 * How soon a stream's replies are read. They keep the kernel's time of their arrival, so reading
 * them later makes no figure worse.
 */
interface ReadPolicy {
  /** The longest mean spacing of the streams that the policy is for. */
  readonly maxSpacingSeconds: number;
  readonly urgency: Urgency;
  /** The stream's events are so few that they can go to the main thread in fewer batches. */
  readonly isSlow: boolean;
}

const readAtOnce: ReadPolicy = { maxSpacingSeconds: 0.009, urgency: 'prompt', isSlow: false };

/** A reply need not wake the thread if the next probe soon does. */
const readPolicies: readonly ReadPolicy[] = [
  readAtOnce,
  { maxSpacingSeconds: 0.099, urgency: 'lazy', isSlow: false },
  { maxSpacingSeconds: 0.2, urgency: 'lazy', isSlow: true },
  { maxSpacingSeconds: Infinity, urgency: 'prompt', isSlow: true },
];

function readPolicyOf(schedule: Schedule, packetLength: number): ReadPolicy {
  if (packetLength > maxSmallPacketLength) return readAtOnce;
  const spacingSeconds = nominalSpacingSeconds(schedule);
  return readPolicies.find((policy) => spacingSeconds <= policy.maxSpacingSeconds) ?? readAtOnce;
}

/** The configured mean spacing; NaN for a schedule whose packets may follow each other closely. */
export function nominalSpacingSeconds(schedule: Schedule): number {
  if (schedule.kind === 'periodic') return schedule.interval;
  return schedule.kind === 'poisson' ? schedule.meanInterval : NaN;
}

/** The monotonic time from which a stream's schedule counts. */
function startTimeNs({ schedule, startAt = 0 }: Stream): number {
  if (schedule.kind === 'slots') {
    return new ClockWatch().toMonotonicNs(Object.assign(new WallTime(), schedule.startTime));
  }
  return monotonicNowNs() + Math.max(startAt - Date.now(), 0) * 1e6;
}

/** Starts a reply afresh with what the socket saw. The codec adds what the packet carries. */
function describeArrival(packet: Packet, into: Reply): void {
  into.t4Seconds = packet.time.seconds;
  into.t4Nanos = packet.time.nanoseconds;
  into.t4Source = packet.kernelStamped ? 'kernel' : 'user';
  into.ttl = packet.ttl === unknownField ? NaN : packet.ttl;
  into.dscp = packet.tos === unknownField ? NaN : packet.tos >> 2;
  into.ecn = packet.tos === unknownField ? NaN : packet.tos & 3;
  into.synchronized = into.followsUp = false;
  into.t2Seconds = into.t2Nanos = into.t3Seconds = into.t3Nanos = into.clockErrorNs = NaN;
  into.forwardTtl = into.forwardDscp = into.forwardEcn = NaN;
  into.followUpSequence = into.followUpSeconds = into.followUpNanos = NaN;
  into.reflectorSequence = into.responseCode = NaN;
}
