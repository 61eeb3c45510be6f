// What the first timely reply to a probe adds to the figures.
import type { Accumulator } from '../aggregate/accumulator.js';
import type { StreamTotals } from '../aggregate/stream-totals.js';
import type { Reply } from '../common/probe-sink.js';
import type { Sample } from '../common/sample.js';
import type { ProbeWindow, SentProbe } from './sent-probes.js';

const congestionExperienced = 3;

/** Records what a reply shows besides delay: reordering, hop counts, and DSCP and ECN marks. */
export class ArrivalRecorder {
  private count = 0;
  private forwardHops = NaN;
  private hops = NaN;

  constructor(
    private readonly totals: StreamTotals,
    private readonly window: ProbeWindow,
  ) {}

  /** `reverseExtent` is the reply's reordering extent among the replies that the reflector sent. */
  add(probe: SentProbe, sample: Sample, reply: Readonly<Reply>, reverseExtent: number): void {
    const { totals } = this;
    const extent = this.extentOf(probe);
    sample.reordered = extent > 0;
    sample.congestionMarked =
      reply.ecn === congestionExperienced || reply.forwardEcn === congestionExperienced;
    totals.count(probe.interval, 'received');
    if (sample.reordered) totals.count(probe.interval, 'reordered');
    if (sample.responseCode > 0) totals.count(probe.interval, 'errorResponses');

    this.addTo(probe.interval, sample, reply, extent, reverseExtent);
    this.addTo(totals.total, sample, reply, extent, reverseExtent);
    if (sample.reordered) return;
    this.forwardHops = sample.forwardHops;
    this.hops = sample.hops;
  }

  private addTo(
    accumulator: Accumulator,
    sample: Sample,
    reply: Readonly<Reply>,
    extent: number,
    reverseExtent: number,
  ): void {
    accumulator.of(this.totals.path).addReordering(extent);
    accumulator.reverse.addReordering(reverseExtent);
    if (extent > 0 && Number.isNaN(reply.reflectorSequence)) {
      accumulator.hasUnsplitReordering = true;
    }
    this.addMarks(accumulator, reply);
    // A reordered packet may have taken the old route, which is no further route change.
    if (!sample.reordered) this.addHops(accumulator, sample);
  }

  /**
   * The reordering extent (RFC 4737 section 4.2.3): how many arrivals ago a later probe was first
   * answered.
   */
  private extentOf(probe: SentProbe): number {
    const { window } = this;
    const arrival = ++this.count;
    if (probe.index < window.lastAnswered) return arrival - probe.overtakenAtArrival;
    for (
      let index = Math.max(window.lastAnswered + 1, window.first);
      index < probe.index;
      index++
    ) {
      const overtaken = window.at(index);
      if (overtaken) overtaken.overtakenAtArrival = arrival;
    }
    window.lastAnswered = probe.index;
    return 0;
  }

  private addHops(accumulator: Accumulator, { forwardHops, hops }: Sample): void {
    const { path } = this.totals;
    accumulator.of(path === 'roundTrip' ? 'reverse' : path).addHops(hops, this.hops);
    accumulator.forward.addHops(forwardHops, this.forwardHops);
    accumulator.roundTrip.addHops(forwardHops + hops, this.forwardHops + this.hops);
  }

  private addMarks(accumulator: Accumulator, reply: Readonly<Reply>): void {
    const { path, stream } = this.totals;
    const { dscp = NaN, replyDscp = NaN } = stream;
    const congested = isCongested(reply.ecn);
    if (path !== 'roundTrip') {
      return accumulator.of(path).addMarks(differs(reply.dscp, dscp), congested);
    }

    const isReflected = replyDscp === 'reflected';
    const forward = differs(reply.forwardDscp, dscp);
    const reverse = differs(reply.dscp, isReflected ? reply.forwardDscp : replyDscp);
    const whole = differs(reply.dscp, isReflected ? dscp : replyDscp);
    const forwardCongested = isCongested(reply.forwardEcn);
    accumulator.forward.addMarks(forward, forwardCongested);
    accumulator.reverse.addMarks(reverse, congested);
    accumulator.roundTrip.addMarks(
      forward === true || whole,
      forwardCongested === true || congested,
    );
  }
}

const differs = (seen: number, sent: number): boolean | undefined =>
  Number.isNaN(seen + sent) ? undefined : seen !== sent;

const isCongested = (ecn: number): boolean | undefined =>
  Number.isNaN(ecn) ? undefined : ecn === congestionExperienced;

/**
 * Records delays. A delay that a follow-up may still correct is held. The follow-up usually comes
 * with the next reply, and later if replies wait in the reflector's queue for longer than that.
 */
export class DelayRecorder {
  /** The ends of the list of held probes, in the order of their replies. */
  private firstHeld: SentProbe | undefined;
  private lastHeld: SentProbe | undefined;
  /**
   * The delays of the previous probe in sending order, for IPDV. NaN if that probe got no reply.
   */
  private readonly previous = { roundTrip: NaN, forward: NaN, reverse: NaN, epoch: 0 };

  constructor(private readonly totals: StreamTotals) {}

  add(probe: SentProbe, reply: Readonly<Reply>): void {
    this.followUp(reply);
    // A reflector that has no time to report is not waited for.
    while (this.firstHeld && Number.isNaN(reply.followUpSequence)) this.releaseFirst();
    if (!reply.followsUp) return this.record(probe);
    probe.isHeld = true;
    if (this.lastHeld) this.lastHeld.nextHeld = probe;
    this.firstHeld ??= probe;
    this.lastHeld = probe;
  }

  /** Follow-ups come in the order of the reflector's numbers, so earlier replies will get none. */
  followUp(reply: Readonly<Reply>): void {
    if (Number.isNaN(reply.followUpSequence)) return;
    for (let sample = this.firstHeld?.sample; sample; sample = this.firstHeld?.sample) {
      const lead = (sample.reflectorSequence - reply.followUpSequence) | 0;
      if (lead > 0) return;
      if (lead === 0) sample.followUp(reply.followUpSeconds, reply.followUpNanos);
      this.releaseFirst();
    }
  }

  holds(probe: SentProbe): boolean {
    return probe.isHeld;
  }

  /** Records IPDV. Must be called once for each probe, in sending order. */
  settle(probe: SentProbe): void {
    while (probe.isHeld) this.releaseFirst();
    const { interval, sample } = probe;
    const previous = this.previous;
    if (sample) {
      interval.addIpdv(sample, previous);
      this.totals.total.addIpdv(sample, previous);
      previous.epoch = sample.epoch;
    }
    previous.roundTrip = sample?.roundTrip ?? NaN;
    previous.forward = sample?.forward ?? NaN;
    previous.reverse = sample?.reverse ?? NaN;
  }

  private releaseFirst(): void {
    const probe = this.firstHeld;
    if (!probe) return;
    this.firstHeld = probe.nextHeld;
    if (!this.firstHeld) this.lastHeld = undefined;
    probe.isHeld = false;
    probe.nextHeld = undefined;
    this.record(probe);
  }

  private record({ interval, sample }: SentProbe): void {
    const { totals } = this;
    if (!sample) return;
    interval.addSample(sample);
    totals.total.addSample(sample);
    if (sample.roundTrip >= 0) totals.counters.roundTrip.add(sample.roundTrip);
    if (sample.discarded) totals.count(interval, 'discardedSamples');
    if (sample.followedUp) totals.count(interval, 'followedUp');
  }
}
