// What ping prints: a line for each packet, and the summary.
import type { SummaryState } from '../../model/generated/types.js';
import { type ProbeRecord, nsPerSecond } from '../../stats/index.js';
import {
  notMeasured,
  formatCount,
  formatPercent,
  formatTime,
  isNotableQueue,
} from '../../web/format.js';
import { alignColumns } from '../common/columns.js';
import type { TerminalHistograms } from './histogram.js';

const directionPhrases = { forward: ' on the way out', reverse: ' on the way back', unknown: '' };

/** What ping prints for a reply, or for a packet that had none. */
export function packetLine(record: ProbeRecord): string {
  return `seq=${record.sequence}`.padEnd(9) + ` ${describeOutcome(record)}`;
}

function describeOutcome(record: ProbeRecord): string {
  switch (record.outcome) {
    case 'received':
      return describeReply(record);
    case 'lost':
      return `lost${directionPhrases[record.lostDirection ?? 'unknown']}`;
    case 'host-dropped':
      return `dropped by this host${directionPhraseOf(record)}`;
    default:
      return record.outcome + directionPhraseOf(record);
  }
}

const directionPhraseOf = ({ direction }: ProbeRecord): string =>
  directionPhrases[direction ?? 'unknown'];

function describeReply(record: ProbeRecord): string {
  const { roundTrip, forward, reverse, synchronized } = record;
  // With unsynchronised clocks, a one-way delay is shown only if there is no round trip to show.
  const delays = {
    'round-trip': roundTrip,
    ...((synchronized || roundTrip === undefined) && { forward, reverse }),
  };
  const figures = Object.entries(delays).flatMap(([name, delayNs]) =>
    delayNs === undefined ? [] : [`${name}=${formatTime(delayNs / nsPerSecond)}`],
  );
  const queueSeconds = (record.forwardQueue ?? 0) / nsPerSecond;
  const remarks = {
    '(impossible timestamps)': figures.length === 0,
    '(clocks unsynchronised)': figures.length > 0 && roundTrip === undefined && !synchronized,
    '(reordered)': record.reordered,
    '(ECN mark)': record.congestionMarked,
    [`(after ${formatTime(queueSeconds)} in this host's queue)`]: isNotableQueue(queueSeconds),
  };
  return [
    ...figures,
    ...Object.keys(remarks).filter((remark) => remarks[remark as keyof typeof remarks]),
  ].join('  ');
}

type Figure = string | number | undefined;
type PathState = NonNullable<SummaryState['forward']>;
type Row = [name: string, cell: (path: PathState) => string];

const numberOf = (figure: Figure): number | undefined =>
  figure === undefined ? undefined : Number(figure);
const time = (figure: Figure): string => formatTime(numberOf(figure));
const count = (figure: Figure): string => formatCount(numberOf(figure));

/** The summary of a run, in paragraphs. Rows that hold only zeros or no figures are left out. */
export function summaryLines(total: SummaryState, histograms: TerminalHistograms): string[] {
  const paragraphs = [
    [countsLine(total)],
    tableLines(total),
    ...histograms.paragraphs(),
    registeredMetricLines(total),
    noteLines(total),
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? ['', ...lines] : lines));
}

function countsLine(total: SummaryState): string {
  const paths = total['round-trip'] ? [total['round-trip']] : [total.forward, total.reverse];
  const lost = paths.reduce((sum, path) => sum + Number(path?.['lost-packets'] ?? 0), 0);
  const decided = lost + Number(total['rcv-packets']) + Number(total['host-dropped-packets']);
  const unusual = Object.entries({
    duplicated: total['duplicate-packets'],
    reordered: total['reordered-packets'],
    late: total['late-packets'],
    invalid: total['invalid-packets'],
    'dropped by this host': total['host-dropped-packets'],
    [total['round-trip'] || !total.reverse ? 'not sent by this host' : 'skipped by their sender']:
      total['skipped-packets'],
    "refused by this host's kernel": total['unsent-packets'],
  }).filter(([, packets]) => Number(packets) > 0);
  return [
    `${count(total['sent-packets'])} sent`,
    `${count(total['rcv-packets'])} received`,
    `${count(lost)} lost (${formatPercent(decided > 0 ? (100 * lost) / decided : undefined)})`,
    ...unusual.map(([what, packets]) => `${count(packets)} ${what}`),
  ].join(', ');
}

function rowsOf(paths: PathState[]): Row[] {
  const ranks = new Set(
    paths.flatMap((path) => [...(path.delay?.percentile ?? [])].map(({ rank }) => rank)),
  );
  const atRank = (rank: Figure): Row => [
    `p${Number(rank)}`,
    ({ delay }) => time([...(delay?.percentile ?? [])].find((each) => each.rank === rank)?.value),
  ];
  return [
    ['min', ({ delay }) => time(delay?.min)],
    ['median', ({ delay }) => time(delay?.p50)],
    ['p95', ({ delay }) => time(delay?.p95)],
    ['p99', ({ delay }) => time(delay?.p99)],
    ...[...ranks].map(atRank),
    ['max', ({ delay }) => time(delay?.max)],
    ['mean', ({ delay }) => time(delay?.mean)],
    ['stddev', ({ delay }) => time(delay?.stddev)],
    ['PDV p99', ({ pdv }) => time(pdv?.p99)],
    ['IPDV mean', ({ ipdv }) => time(ipdv?.mean)],
    ['egress queue', (path) => time(path['egress-queue-delay']?.mean)],
    ['lost', (path) => count(path['lost-packets'])],
    ['loss bursts', (path) => count(path['loss-bursts'])],
    ['longest burst', (path) => count(path['longest-loss-burst'])],
    ['duplicated', (path) => count(path['duplicate-packets'])],
    ['reordered', (path) => count(path['reordered-packets'])],
    ['reorder extent', (path) => count(path['max-reordering-extent'])],
    ['re-marked', (path) => count(path['remarked-packets'])],
    ['ECN marks', (path) => count(path['congestion-marked-packets'])],
    ['hops', (path) => count(path.hops)],
    ['hop changes', (path) => count(path['hop-changes'])],
  ];
}

function tableLines(total: SummaryState): string[] {
  const mark = total.synchronized === false ? '*' : '';
  const columns = Object.entries({
    'round trip': total['round-trip'],
    [`forward${mark}`]: total.forward,
    [`reverse${mark}`]: total.reverse,
  }).flatMap(([heading, path]) =>
    path && (path.delay || path.pdv || !total['round-trip']) ? [{ heading, path }] : [],
  );
  if (columns.length === 0) return [];
  const paths = columns.map(({ path }) => path);
  const rows = rowsOf(paths)
    .map(([name, cell]) => [name, ...paths.map(cell)])
    .filter(([, ...cells]) => cells.some((cell) => cell !== notMeasured && cell !== '0'));
  const widened = (row: string[]): string[] =>
    row.map((cell, column) => (column > 0 ? cell.padStart(10) : cell));
  return alignColumns([['', ...columns.map(({ heading }) => heading)], ...rows].map(widened), 1);
}

function registeredMetricLines(total: SummaryState): string[] {
  return [...(total['registered-metric'] ?? [])].map(
    ({ name, value, units }) =>
      `${name} = ${value === undefined ? notMeasured : `${Number(value)} ${units}`}`,
  );
}

function noteLines(total: SummaryState): string[] {
  const { synchronized, 'clock-error': error, 'timestamp-source': source } = total;
  const unattributed = Number(total['unattributed-lost-packets']);
  const reason = total['discarded-delay-reason'];
  const followedUp =
    Number(total['followed-up-packets']) > 0 ? ", and the reflector's by follow-up" : '';
  return [
    synchronized === false &&
      '* The clocks are unsynchronised: one-way delay includes their offset.',
    synchronized && `The clocks count as synchronised; their stated error is ${time(error)}.`,
    unattributed > 0 && `The direction of ${count(unattributed)} of the lost packets is unknown.`,
    reason && `${reason.charAt(0).toUpperCase()}${reason.slice(1)}.`,
    ...queueNotes(total),
    source && `Timestamps: ${source}${followedUp}.`,
  ].filter((note) => typeof note === 'string');
}

/** Explains why the delays are lower than those that `ping` or an application would see. */
function queueNotes(total: SummaryState): string[] {
  const explain = (path: PathState | undefined, packets: string, host: string): string[] => {
    const { mean, max } = path?.['egress-queue-delay'] ?? {};
    const delaySeconds = Number(total['round-trip']?.delay?.p50 ?? 0);
    if (!isNotableQueue(Number(mean), delaySeconds)) return [];
    return [
      `${packets} waited ${time(mean)} on average (at most ${time(max)}) in ${host} egress queue.`,
      '  Delay is time on the wire and leaves that out; ICMP ping and applications see both.',
    ];
  };
  const reverse = explain(total.reverse, 'Replies', "the reflector's");
  const uncorrected = Number(total['rcv-packets']) - Number(total['followed-up-packets']);
  if (reverse.length > 0 && uncorrected > 0) {
    reverse.push(`  It is still in the delay of the ${count(uncorrected)} that had no follow-up.`);
  }
  return [...explain(total.forward, 'Probes', "this host's"), ...reverse];
}
