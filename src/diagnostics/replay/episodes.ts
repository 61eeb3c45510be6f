// Finds the stretches of a trace in which the path was in trouble for a time, rather than by chance.
import type { ElapsedSeconds } from './tcp-receiver.js';

/** A probe from a trace that the network either delivered or lost. */
export interface TracedProbe {
  readonly sentAt: ElapsedSeconds;
  /** Absent if the probe was lost. */
  readonly roundTrip?: ElapsedSeconds;
  readonly lostDirection?: string;
  readonly reordered?: boolean;
}

/** Episodes of different kinds may overlap. */
export interface TraceEpisode {
  readonly kind: 'outage' | 'heavy-loss' | 'delay';
  /** The probes that show it, in order. */
  readonly probes: readonly TracedProbe[];
  readonly start: ElapsedSeconds;
  readonly end: ElapsedSeconds;
}

type Stretch = readonly TracedProbe[];

const isLost = (probe: TracedProbe): boolean => probe.roundTrip === undefined;

const quantile = (values: number[], rank: number): number =>
  values.sort((a, b) => a - b)[Math.floor(values.length * rank)] ?? 0;

/** The round trip of the path when it is well. */
export const baseRoundTrip = (probes: Stretch): ElapsedSeconds =>
  quantile(
    probes.flatMap(({ roundTrip }) => roundTrip ?? []),
    0.1,
  );

/** The episodes of a trace, by their start. */
export function findEpisodes(probes: Stretch): TraceEpisode[] {
  const base = baseRoundTrip(probes);
  const isSlow = ({ roundTrip = 0 }: TracedProbe): boolean =>
    roundTrip > base + Math.max(base / 2, 0.01);
  const inOrder = probes.filter((probe) => !isLost(probe) && !probe.reordered);
  const outages = runsBeyondChance(probes, isLost);
  const inOutage = new Set(outages.flat());
  const ends = endsOf(probes);
  const episodesOf = (kind: TraceEpisode['kind'], stretches: Stretch[]): TraceEpisode[] =>
    stretches.map((stretch) => ({
      kind,
      probes: stretch,
      start: stretch[0]?.sentAt ?? 0,
      end: ends.get(stretch.at(-1)) ?? 0,
    }));
  return [
    ...episodesOf('outage', outages),
    ...episodesOf('heavy-loss', lossyStretches(probes.filter((probe) => !inOutage.has(probe)))),
    ...episodesOf('delay', runsBeyondChance(inOrder, isSlow)),
  ].sort((a, b) => a.start - b.start);
}

/** A probe speaks for the time up to the next, but not for a gap in which this host sent none. */
function endsOf(probes: Stretch): Map<TracedProbe | undefined, ElapsedSeconds> {
  const gaps = probes.slice(1).map(({ sentAt }, index) => sentAt - (probes[index]?.sentAt ?? 0));
  const usual = quantile([...gaps], 0.5);
  const longest = 3 * quantile([...gaps], 0.9);
  return new Map(
    probes.map((probe, index) => {
      const gap = gaps[index] ?? usual;
      return [probe, probe.sentAt + (gap > longest ? usual : gap)];
    }),
  );
}

/** The runs of bad probes so long that chance would give under a tenth as many. */
function runsBeyondChance(probes: Stretch, isBad: (probe: TracedProbe) => boolean): Stretch[] {
  const runs: TracedProbe[][] = [];
  let run: TracedProbe[] | undefined;
  let good = 0;
  for (const probe of probes) {
    if (isBad(probe)) {
      if (!run) runs.push((run = []));
      run.push(probe);
    } else {
      good += 1;
      run = undefined;
    }
  }
  // How often a bad probe follows a good one. Unlike their share, a long run does not raise this.
  const chance = runs.length / (good + 1);
  const lengths = runs.map(({ length }) => length).sort((a, b) => a - b);
  const shortest = lengths.find(
    (length, shorter) => runs.length * chance ** (length - 1) < 0.1 * (runs.length - shorter),
  );
  return runs.filter(({ length }) => length >= (shortest ?? Infinity));
}

/** The stretches with about four times the usual loss or more, by a cumulative sum (CUSUM) test. */
function lossyStretches(probes: Stretch): Stretch[] {
  const fifth = probes.length / 5;
  const ratios = [0, 1, 2, 3, 4].map((part) => {
    const some = probes.slice(part * fifth, (part + 1) * fifth);
    return (some.filter(isLost).length + 1) / (some.length + 2);
  });
  const usual = quantile(ratios, 0.2);
  const heavy = Math.min(4 * usual, (1 + usual) / 2);
  const [lossScore, replyScore] = [Math.log(heavy / usual), Math.log((1 - heavy) / (1 - usual))];
  // Chance alone reaches this score in fewer than one trace in twenty.
  const threshold = Math.log(20 * probes.length);
  const stretches: Stretch[] = [];
  let [first, last, score, best] = [0, 0, 0, 0];
  for (const [index, probe] of probes.entries()) {
    score += isLost(probe) ? lossScore : replyScore;
    if (score > best) [last, best] = [index, score];
    if (score > Math.max(best - threshold, 0) && index < probes.length - 1) continue;
    if (best > threshold) stretches.push(probes.slice(first, last + 1));
    [first, score, best] = [index + 1, 0, 0];
  }
  return stretches;
}
