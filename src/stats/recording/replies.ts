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

/** Records delays. A delay that a follow-up may still correct is held until the next reply. */
export class DelayRecorder {
  private held: SentProbe | undefined;
  /**
   * The delays of the previous probe in sending order, for IPDV. NaN if that probe got no reply.
   */
  private readonly previous = { roundTrip: NaN, forward: NaN, reverse: NaN, epoch: 0 };

  constructor(private readonly totals: StreamTotals) {}

  add(probe: SentProbe, reply: Readonly<Reply>): void {
    this.followUp(reply);
    this.release();
    this.held = probe;
    if (!reply.followsUp) this.release();
  }

  followUp(reply: Readonly<Reply>): void {
    const sample = this.held?.sample;
    if (sample?.reflectorSequence !== reply.followUpSequence) return;
    sample.followUp(reply.followUpSeconds, reply.followUpNanos);
    this.release();
  }

  holds(probe: SentProbe): boolean {
    return this.held === probe;
  }

  release(): void {
    const { totals } = this;
    const probe = this.held;
    if (!probe?.sample) return;
    const { interval, sample } = probe;
    this.held = undefined;
    interval.addSample(sample);
    totals.total.addSample(sample);
    if (sample.roundTrip >= 0) totals.counters.roundTrip.add(sample.roundTrip);
    if (sample.discarded) totals.count(interval, 'discardedSamples');
    if (sample.followedUp) totals.count(interval, 'followedUp');
  }

  /** Records IPDV. Must be called once for each probe, in sending order. */
  settle(probe: SentProbe): void {
    if (this.holds(probe)) this.release();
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
}
