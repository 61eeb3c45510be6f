import { baseRoundTrip, type TraceEpisode, type TracedProbe } from './episodes.js';
import type { ElapsedSeconds } from './tcp-receiver.js';
import type { SegmentDelivery } from './tcp-transfer.js';

/** The least spacing of segments, because RACK tells transmissions apart by their times. */
const segmentSpacingSeconds = 1e-6;

/** An episode that has begun, and how many of its probes have been used or passed. */
interface Ongoing {
  readonly episode: TraceEpisode;
  used: number;
}

/**
 * A network that treats segments as the path treated probes. Chance loss and jitter go by count:
 * each segment takes those of the next probe, and the probes repeat. An episode goes by the clock:
 * it comes once, and lasts as long as it did in the trace however much is sent meanwhile.
 */
export class TraceNetwork {
  /** The trace's time less the transfer's. It grows as a busy sender hurries between episodes. */
  leadSeconds: ElapsedSeconds;
  /** The probe that the transfer has reached. */
  private position = -1;
  private begunEpisodes = 0;
  private readonly ongoing = new Map<TraceEpisode['kind'], Ongoing>();
  private readonly ordinary: readonly TracedProbe[];
  private usedOrdinary = 0;
  private readonly delayed: ReadonlySet<TracedProbe>;
  private readonly baseRoundTrip: ElapsedSeconds;
  private lastReturn: ElapsedSeconds = 0;

  constructor(
    private readonly probes: readonly TracedProbe[],
    private readonly episodes: readonly TraceEpisode[],
  ) {
    const probesOf = (...kinds: TraceEpisode['kind'][]): Set<TracedProbe> =>
      new Set(episodes.flatMap((episode) => (kinds.includes(episode.kind) ? episode.probes : [])));
    const lossy = probesOf('outage', 'heavy-loss');
    this.ordinary = probes.filter((probe) => !lossy.has(probe));
    this.delayed = probesOf('delay');
    this.baseRoundTrip = baseRoundTrip(probes);
    this.leadSeconds = probes[0]?.sentAt ?? 0;
  }

  carry(now: ElapsedSeconds): SegmentDelivery {
    this.advance(now);
    const probe = this.nextProbe(now);
    if (probe && probe.roundTrip === undefined) {
      // Where the direction of a loss is unknown, the worse is assumed: the segment, not its ACK.
      const losesAck = probe.lostDirection === 'reverse';
      return { returnsAt: losesAck ? [Math.max(now, this.lastReturn)] : [], losesAck };
    }
    const ownRoundTrip = probe && !this.delayed.has(probe) ? probe.roundTrip : undefined;
    const roundTrip = Math.max(ownRoundTrip ?? this.baseRoundTrip, this.episodeDelay(now));
    // Segments lie closer than probes did, so jitter alone must not reorder them.
    const at = Math.max(now + roundTrip, this.lastReturn) + segmentSpacingSeconds;
    if (!probe?.reordered) this.lastReturn = at;
    return { returnsAt: [at] };
  }

  /** Moves on by the time that has passed, and outside an episode by one probe at least. */
  private advance(now: ElapsedSeconds): void {
    const { probes, position } = this;
    let traceTime = now + this.leadSeconds;
    while ((probes[this.position + 1]?.sentAt ?? Infinity) <= traceTime) this.position += 1;
    this.updateEpisodes(traceTime);
    const next = probes[position + 1];
    if (!next || this.position > position || this.ongoing.size > 0) return;
    this.position += 1;
    traceTime = next.sentAt;
    this.leadSeconds = traceTime - now;
    this.updateEpisodes(traceTime);
  }

  private updateEpisodes(traceTime: ElapsedSeconds): void {
    for (;;) {
      const episode = this.episodes[this.begunEpisodes];
      if (!episode || episode.start > traceTime) break;
      this.ongoing.set(episode.kind, { episode, used: 0 });
      this.begunEpisodes += 1;
    }
    for (const [kind, { episode }] of this.ongoing) {
      if (episode.end <= traceTime) this.ongoing.delete(kind);
    }
  }

  /** The probe that says whether this segment is lost or reordered. */
  private nextProbe(now: ElapsedSeconds): TracedProbe | undefined {
    const outage = this.ongoing.get('outage');
    if (outage) return this.probeAt(now, outage);
    const lossy = this.ongoing.get('heavy-loss');
    if (lossy) return lossy.episode.probes[lossy.used++ % lossy.episode.probes.length];
    return this.ordinary[this.usedOrdinary++ % this.ordinary.length];
  }

  private episodeDelay(now: ElapsedSeconds): ElapsedSeconds {
    const delay = this.ongoing.get('delay');
    if (!delay) return 0;
    const { roundTrip = 0 } = this.probeAt(now, delay) ?? {};
    // The segment returns no later than the next probe did, or a stall would outlast the real one.
    const { sentAt = delay.episode.end, roundTrip: nextRoundTrip = this.baseRoundTrip } =
      delay.episode.probes[delay.used + 1] ?? {};
    return Math.min(roundTrip, sentAt + nextRoundTrip - (now + this.leadSeconds));
  }

  /** The latest probe of an episode that had been sent by this time. */
  private probeAt(now: ElapsedSeconds, ongoing: Ongoing): TracedProbe | undefined {
    const { probes } = ongoing.episode;
    while ((probes[ongoing.used + 1]?.sentAt ?? Infinity) <= now + this.leadSeconds) ongoing.used++;
    return probes[ongoing.used];
  }
}
