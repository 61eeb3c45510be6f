import { readFileSync } from 'node:fs';
import { reasonOf } from '../../common/log.js';
import {
  compareMethods,
  compareOverWholeTrace,
  findEpisodes,
  type MethodResult,
  parseTrace,
  type TracedProbe,
  type TraceEpisode,
  TraceError,
} from '../../diagnostics/index.js';
import { formatCount, formatTime } from '../../web/format.js';
import { YangError } from '../../yang/common/error.js';
import { decodeText } from '../../yang/parse/charset.js';
import type { SecondsFlag } from '../common/arguments.js';
import { alignColumns } from '../common/columns.js';
import { UsageError } from '../common/exit.js';

export interface ReplayFlags {
  segments?: number;
  window: number;
  minRto: SecondsFlag;
  json?: boolean;
}

const caveat = "These figures are a model's estimate, not a measurement of TCP.";
const earlyEndWarning =
  "Some transfers ended before the trace's last episode did: raise --segments to meet all of it.";

const episodeTitles = { outage: 'Outages', 'heavy-loss': 'Heavy loss', delay: 'High delay' };

export function runReplay(file: string, flags: ReplayFlags): void {
  process.stdout.write(`${replayReport(file, flags)}\n`);
}

function replayReport(file: string, flags: ReplayFlags): string {
  const probes = readTrace(file);
  const { window, minRto } = flags;
  const options = { window, minTimeout: minRto };
  const lost = probes.filter((probe) => probe.roundTrip === undefined).length;
  const episodes = findEpisodes(probes);
  const { segments, results } =
    flags.segments === undefined
      ? compareOverWholeTrace(probes, options)
      : {
          segments: flags.segments,
          results: compareMethods(probes, { ...options, segments: flags.segments }),
        };
  results.sort(fastestFirst);
  if (flags.json) {
    const model = { segments, window, 'min-rto': minRto };
    const trace = { probes: probes.length, lost, episodes: episodes.map(episodeAsJson) };
    return JSON.stringify({ note: caveat, trace, model, methods: results.map(asJson) }, null, 2);
  }
  return [
    `${formatCount(segments)} segments over the path of ${file} (${formatCount(probes.length)} probes, ${formatCount(lost)} lost)`,
    ...episodeLines(episodes),
    '',
    ...alignColumns([headings, ...results.map(asCells)], 3),
    '',
    ...(results.some(({ endsEarly }) => endsEarly) ? [earlyEndWarning] : []),
    caveat,
  ].join('\n');
}

function readTrace(file: string): TracedProbe[] {
  try {
    return parseTrace(decodeText(readFileSync(file)));
  } catch (error) {
    const line = error instanceof TraceError || error instanceof YangError ? error.line : undefined;
    throw new UsageError(
      `${file}${line === undefined ? '' : `: line ${line}`}: ${reasonOf(error)}`,
    );
  }
}

function episodeLines(episodes: readonly TraceEpisode[]): string[] {
  return Object.entries(episodeTitles).flatMap(([kind, title]) => {
    const some = episodes.filter((episode) => episode.kind === kind);
    const seconds = some.reduce((sum, { start, end }) => sum + end - start, 0);
    const count = `${formatCount(some.length)} ${some.length === 1 ? 'episode' : 'episodes'}`;
    return some.length > 0 ? `${title}: ${formatTime(seconds)} in ${count}` : [];
  });
}

const fastestFirst = (a: MethodResult, b: MethodResult): number =>
  (a.completionTime ?? Infinity) - (b.completionTime ?? Infinity) || 0;

function meanDetectionSeconds({ detectionTimes: times }: MethodResult): number | undefined {
  return times.length > 0 ? times.reduce((sum, time) => sum + time) / times.length : undefined;
}

const headings = [
  'TIMER',
  'ENTRY',
  'AFTER TIMEOUT',
  'COMPLETION',
  'TO DETECT A LOSS',
  'TIMEOUTS',
  'RESENT',
  'NEEDLESSLY',
];

const asCells = (result: MethodResult): string[] => [
  result.timer,
  result.entry,
  result.afterTimeout,
  result.completionTime === undefined ? 'gave up' : formatTime(result.completionTime),
  formatTime(meanDetectionSeconds(result)),
  ...[result.timeouts, result.retransmissions, result.needlessRetransmissions].map(formatCount),
];

const roundToNanosecond = (seconds: number | undefined): number | undefined =>
  seconds && Number(seconds.toFixed(9));

const episodeAsJson = ({ kind, start, end }: TraceEpisode): object => ({
  kind,
  start,
  duration: roundToNanosecond(end - start),
});

const asJson = (result: MethodResult): object => ({
  timer: result.timer,
  entry: result.entry,
  'after-timeout': result.afterTimeout,
  'completion-time': roundToNanosecond(result.completionTime),
  'mean-detection-time': roundToNanosecond(meanDetectionSeconds(result)),
  'ends-early': result.endsEarly,
  timeouts: result.timeouts,
  'spurious-timeouts': result.spuriousTimeouts,
  retransmissions: result.retransmissions,
  'needless-retransmissions': result.needlessRetransmissions,
});
