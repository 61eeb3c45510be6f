import type { Ledger } from './ledger.js';
import type { Reply } from './probe-sink.js';
import type { Probe } from './probe.js';
import type { Sample } from './sample.js';
import type { Tally } from './tally.js';
import type { ProbeWindow } from './window.js';

const congestionExperienced = 3;

/** Books what a first reply shows besides delay: its order, its route and its marks. */
export class Arrivals {
  #count = 0;
  #forwardHops = NaN;
  #hops = NaN;

  constructor(
    private readonly ledger: Ledger,
    private readonly window: ProbeWindow,
  ) {}

  /** `reverseExtent` is the reply's reordering extent among those that the reflector sent. */
  add(probe: Probe, sample: Sample, reply: Readonly<Reply>, reverseExtent: number): void {
    const { ledger } = this;
    const extent = this.#extentOf(probe);
    sample.reordered = extent > 0;
    sample.congestionMarked =
      reply.ecn === congestionExperienced || reply.forwardEcn === congestionExperienced;
    ledger.count(probe.interval, 'received');
    if (sample.reordered) ledger.count(probe.interval, 'reordered');
    if (sample.responseCode > 0) ledger.count(probe.interval, 'errorResponses');

    this.#book(probe.interval, sample, reply, extent, reverseExtent);
    this.#book(ledger.total, sample, reply, extent, reverseExtent);
    if (sample.reordered) return;
    this.#forwardHops = sample.forwardHops;
    this.#hops = sample.hops;
  }

  #book(tally: Tally, sample: Sample, reply: Readonly<Reply>, extent: number, back: number): void {
    tally.of(this.ledger.path).reorder(extent);
    tally.reverse.reorder(back);
    this.#mark(tally, reply);
    // A straggler that took the old route is no further change.
    if (!sample.reordered) this.#route(tally, sample);
  }

  /** RFC 4737 section 4.2.3: how many arrivals ago the first later probe was answered. */
  #extentOf(probe: Probe): number {
    const { window } = this;
    const arrival = ++this.#count;
    if (probe.index < window.lastAnswered) return arrival - probe.overtakenAt;
    for (
      let index = Math.max(window.lastAnswered + 1, window.first);
      index < probe.index;
      index++
    ) {
      const overtaken = window.at(index);
      if (overtaken) overtaken.overtakenAt = arrival;
    }
    window.lastAnswered = probe.index;
    return 0;
  }

  #route(tally: Tally, { forwardHops, hops }: Sample): void {
    const { path } = this.ledger;
    tally.of(path === 'roundTrip' ? 'reverse' : path).route(hops, this.#hops);
    tally.forward.route(forwardHops, this.#forwardHops);
    tally.roundTrip.route(forwardHops + hops, this.#forwardHops + this.#hops);
  }

  #mark(tally: Tally, reply: Readonly<Reply>): void {
    const { path, stream } = this.ledger;
    const { dscp = NaN, replyDscp = NaN } = stream;
    const congested = isCongested(reply.ecn);
    if (path !== 'roundTrip') return tally.of(path).mark(differs(reply.dscp, dscp), congested);

    const isReflected = replyDscp === 'reflected';
    const forward = differs(reply.forwardDscp, dscp);
    const reverse = differs(reply.dscp, isReflected ? reply.forwardDscp : replyDscp);
    const whole = differs(reply.dscp, isReflected ? dscp : replyDscp);
    const forwardCongested = isCongested(reply.forwardEcn);
    tally.forward.mark(forward, forwardCongested);
    tally.reverse.mark(reverse, congested);
    tally.roundTrip.mark(forward === true || whole, forwardCongested === true || congested);
  }
}

const differs = (seen: number, sent: number): boolean | undefined =>
  Number.isNaN(seen + sent) ? undefined : seen !== sent;

const isCongested = (ecn: number): boolean | undefined =>
  Number.isNaN(ecn) ? undefined : ecn === congestionExperienced;
