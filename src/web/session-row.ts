// A row of the table that the page and `twamp-agent status` both show: its figures, words and
// order.
import type { ResultsState, SessionStatus, SummaryState } from '../model/generated/types.js';
import { formatPercent, formatTime, numberOf, type DelaySeconds } from './format.js';

/** The figures of one row. Loss is in percent. */
export interface Figures {
  loss?: number;
  forwardLoss?: number;
  reverseLoss?: number;
  median?: DelaySeconds;
  p99?: DelaySeconds;
  variation?: DelaySeconds;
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
  display: {
    isOneWay?: boolean | undefined;
    /** For one peer of a session that has many: what to call such a session. */
    groupNoun?: string | undefined;
  };
}

/** The classes of health, from worst to best. */
export const healths = ['down', 'degraded', 'healthy', 'idle'] as const;
export type Health = (typeof healths)[number];

export function healthOf({ status, crossed, figures }: SessionRow): Health {
  const isLossy = figures.loss || figures.forwardLoss || figures.reverseLoss;
  if (status === 'running') return crossed.length > 0 || isLossy ? 'degraded' : 'healthy';
  return ['no-replies', 'unreachable', 'failed'].includes(status) ? 'down' : 'idle';
}

export const rowKeyText = ({ name, member }: RowKey): string => JSON.stringify([name, member]);

export const titleOf = ({ name, member, node }: SessionRow): string =>
  member === undefined ? name : `${name} / ${node ?? member}`;

export const subtitleOf = ({ protocol, peer }: SessionRow): string =>
  [protocol.toUpperCase(), peer].filter(Boolean).join(' · ');

export function statusText(session: SessionRow): string {
  if (healthOf(session) !== 'degraded') return session.status.replace('-', ' ');
  return session.crossed.length > 0 ? 'over limit' : 'lossy';
}

/** Why a session is not simply running, if that is known. */
export function reasonText({ status, reason, crossed }: SessionRow): string | undefined {
  if (status !== 'running') return reason;
  const metrics = crossed.map((metric) => metric.replace('-', ' ')).join(' and ');
  return metrics ? `${metrics} above the threshold` : reason;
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

const figureFields =
  'round-trip(loss-ratio;delay(p50;p99);pdv/p99);forward(loss-ratio;pdv/p99);reverse(loss-ratio;pdv/p99)';

/** What `outcomeOf` reads, as a `fields` expression (RFC 8040, section 4.8.3). */
export const resultFields = `results(status;last-error;crossed-threshold;latest(${figureFields});total(${figureFields}))`;

/** A row's status and figures. The total stands in until the first interval has closed. */
export function outcomeOf(
  results: ResultsState = {},
): Pick<SessionRow, 'status' | 'reason' | 'crossed' | 'figures'> {
  return {
    status: results.status ?? 'pending',
    reason: results['last-error'],
    crossed: results['crossed-threshold'] ?? [],
    figures: figuresOf(results.latest ?? results.total),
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
