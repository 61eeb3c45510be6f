// A row of the table that the page and `twamp-agent status` both show: its figures, words and
// order.
import type { ResultsState, SessionStatus, SummaryState } from '../model/generated/types.js';
import {
  formatDuration,
  formatPercent,
  formatTime,
  isNotableQueue,
  numberOf,
  type DelaySeconds,
} from './format.js';

/** The figures of one row. Loss is in percent. */
export interface Figures {
  loss?: number;
  forwardLoss?: number;
  reverseLoss?: number;
  median?: DelaySeconds;
  p99?: DelaySeconds;
  variation?: DelaySeconds;
}

/** What else the summary behind a row's figures says about the path. */
export interface Findings {
  /** Absent until the session has any results. */
  sentPackets?: number;
  unavailableSeconds?: number;
  errorResponses?: number;
  /** The mean wait in the sending host's queue, which the delays leave out. */
  forwardQueueSeconds?: number;
  reverseQueueSeconds?: number;
  discardedDelayReason?: string;
}

/**
 * Identifies a row by its session's name, and in a session with several rows, a peer's address or a
 * link's name.
 */
export interface RowKey {
  name: string;
  member?: string;
}

/** One row of the table. `status --json` prints these members, except for `display`. */
export interface SessionRow extends RowKey {
  node?: string;
  /** `member` is a link of an aggregated group. */
  isLink?: true;
  protocol: string;
  peer: string;
  /** The RESTCONF path of the row's results. */
  resource: string;
  status: SessionStatus;
  reason?: string;
  crossed: readonly string[];
  figures: Figures;
  findings?: Findings;
  /** The seconds of the session's time line since the run began. */
  time?: { available?: number; unavailable?: number; unmeasured?: number };
  display: {
    isOneWay?: boolean | undefined;
    /** For one peer of a session that has many: what to call such a session. */
    groupNoun?: string | undefined;
  };
}

/** The classes of health, from worst to best. */
export const healths = ['down', 'degraded', 'healthy', 'idle'] as const;
export type Health = (typeof healths)[number];

export const isDownStatus = (status: SessionStatus): boolean =>
  status === 'no-replies' || status === 'unreachable' || status === 'failed';

/** What is wrong with a session that runs or rests between runs, the worst first. */
function troubleOf({ crossed, figures, findings = {} }: SessionRow): string | undefined {
  if (crossed.length > 0) return 'over limit';
  if (findings.unavailableSeconds) return 'was down';
  if (figures.loss || figures.forwardLoss || figures.reverseLoss) return 'lossy';
  return findings.errorResponses ? 'errors' : undefined;
}

export function healthOf(session: SessionRow): Health {
  const { status, findings } = session;
  if (isDownStatus(status)) return 'down';
  if (status !== 'running' && status !== 'pending') return 'idle';
  if (troubleOf(session)) return 'degraded';
  return status === 'running' && findings?.sentPackets !== 0 ? 'healthy' : 'idle';
}

export const rowKeyText = ({ name, member }: RowKey): string => JSON.stringify([name, member]);

export const titleOf = ({ name, member, node }: RowKey & { node?: string }): string =>
  member === undefined ? name : `${name} / ${node ?? member}`;

export const subtitleOf = ({ protocol, peer }: SessionRow): string =>
  [protocol.toUpperCase(), peer].filter(Boolean).join(' · ');

export function statusText(session: SessionRow): string {
  const health = healthOf(session);
  if (health === 'idle' && session.status === 'running') return 'no probes';
  return (health === 'degraded' && troubleOf(session)) || session.status.replace('-', ' ');
}

/** The waits in egress queues that are too long to pass over beside the row's delay. */
export function notableQueues({
  figures,
  findings = {},
}: SessionRow): { host: string; seconds: number }[] {
  return [
    { host: "this host's", seconds: findings.forwardQueueSeconds ?? 0 },
    { host: "the reflector's", seconds: findings.reverseQueueSeconds ?? 0 },
  ].filter(({ seconds }) => isNotableQueue(seconds, figures.median));
}

/** Why a session is not simply running, or why its figures need care, if that is known. */
export function reasonText(session: SessionRow): string | undefined {
  const { status, reason, crossed, findings = {} } = session;
  if (status !== 'running') return reason;
  const { sentPackets, unavailableSeconds, errorResponses } = findings;
  const metrics = crossed.map((metric) => metric.replace('-', ' ')).join(' and ');
  const remarks = [
    metrics && `${metrics} above the threshold`,
    unavailableSeconds &&
      `unavailable for ${formatDuration(unavailableSeconds)} of the last interval`,
    !unavailableSeconds && sentPackets === 0 && 'no probe was sent in the last interval',
    errorResponses && `${errorResponses} of the last interval's responses had an error code`,
    findings.discardedDelayReason ?? reason,
    ...notableQueues(session).map(
      ({ host, seconds }) => `delay leaves out ${formatTime(seconds)} in ${host} egress queue`,
    ),
  ];
  return remarks.filter(Boolean).join('; ') || undefined;
}

/** Where nothing flows, the reason takes the place of figures that would be out of date. */
export const hasCurrentFigures = ({ status, reason }: SessionRow): boolean =>
  status === 'running' || status === 'finished' || reason === undefined;

/** A one-way session has no round trip, and shows the variation of its worse direction. */
function variationOf({
  'round-trip': roundTrip,
  forward,
  reverse,
}: SummaryState): number | undefined {
  const values = (roundTrip ? [roundTrip] : [forward, reverse]).flatMap(
    (direction) => numberOf(direction?.pdv?.p99) ?? [],
  );
  return values.length > 0 ? Math.max(...values) : undefined;
}

export function figuresOf(summary: SummaryState = {}): Figures {
  const roundTrip = summary['round-trip'];
  return {
    loss: numberOf(roundTrip?.['loss-ratio']),
    forwardLoss: numberOf(summary.forward?.['loss-ratio']),
    reverseLoss: numberOf(summary.reverse?.['loss-ratio']),
    median: numberOf(roundTrip?.delay?.p50),
    p99: numberOf(roundTrip?.delay?.p99),
    variation: variationOf(summary),
  };
}

export const findingsOf = (summary: SummaryState = {}): Findings => ({
  sentPackets: numberOf(summary['sent-packets']),
  unavailableSeconds: numberOf(summary['unavailable-time']),
  errorResponses: numberOf(summary['error-responses']),
  forwardQueueSeconds: numberOf(summary.forward?.['egress-queue-delay']?.mean),
  reverseQueueSeconds: numberOf(summary.reverse?.['egress-queue-delay']?.mean),
  discardedDelayReason: summary['discarded-delay-reason'],
});

function fieldsWith(more: { summary: string; oneWay: string; total: string }): string {
  const path = 'loss-ratio;pdv/p99';
  const summary =
    `sent-packets;error-responses;unavailable-time${more.summary};round-trip(${path};delay(p50;p99));` +
    `forward(${path}${more.oneWay});reverse(${path}${more.oneWay})`;
  return `results(status;last-error;crossed-threshold;latest(${summary});total(${summary}${more.total}))`;
}

/** What `outcomeOf` reads, as a `fields` expression (RFC 8040, section 4.8.3). */
export const resultFields = fieldsWith({
  summary: ';discarded-delay-reason',
  oneWay: ';egress-queue-delay/mean',
  total: ';available-time;unmeasured-time',
});

/** As much of that as an agent of the first release knows. */
export const earlierResultFields = fieldsWith({ summary: '', oneWay: '', total: '' });

export const hasEnded = (status: SessionStatus | undefined): boolean =>
  status === 'finished' || status === 'stopped';

/**
 * A row's status and figures. The total stands in until the first interval has closed, and once the
 * run has ended, as its last interval is only a remnant.
 */
export function outcomeOf(
  results: ResultsState = {},
): Pick<SessionRow, 'status' | 'reason' | 'crossed' | 'figures' | 'findings' | 'time'> {
  const { latest, total } = results;
  const shown = hasEnded(results.status) ? total : (latest ?? total);
  return {
    status: results.status ?? 'pending',
    reason: results['last-error'],
    crossed: results['crossed-threshold'] ?? [],
    figures: figuresOf(shown),
    findings: findingsOf(shown),
    time: {
      available: numberOf(total?.['available-time']),
      unavailable: numberOf(total?.['unavailable-time']),
      unmeasured: numberOf(total?.['unmeasured-time']),
    },
  };
}

export interface FigureColumn {
  figure: keyof Figures;
  heading: string;
  meaning: string;
  format: (value: number | undefined) => string;
}

const column = (
  figure: keyof Figures,
  heading: string,
  meaning: string,
  format: FigureColumn['format'],
): FigureColumn => ({ figure, heading, meaning, format });

export const figureColumns = [
  column('loss', 'Loss', 'Round-trip loss', formatPercent),
  column('forwardLoss', 'Out', 'Loss towards the peer', formatPercent),
  column('reverseLoss', 'Back', 'Loss from the peer', formatPercent),
  column('median', 'Median', 'Median round trip', formatTime),
  column('p99', 'p99', '99th percentile of the round trip', formatTime),
  column('variation', 'PDV', '99th percentile of delay variation', formatTime),
];

export interface SortOrder {
  by: 'status' | 'title' | keyof Figures;
  descending: boolean;
}

export const worstFirst: SortOrder = { by: 'status', descending: false };

/** Sorts rows that are in title order, which ties keep. Rows without the figure come last. */
export function sortRows(sessions: SessionRow[], { by, descending }: SortOrder): SessionRow[] {
  if (by === 'title') return descending ? sessions.toReversed() : sessions;
  const rankOf = (session: SessionRow): number => {
    const value = by === 'status' ? healths.indexOf(healthOf(session)) : session.figures[by];
    return value === undefined ? Number.MAX_VALUE : descending ? -value : value;
  };
  return sessions
    .map((session) => ({ session, rank: rankOf(session) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ session }) => session);
}
