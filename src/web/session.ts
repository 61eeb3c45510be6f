import { numberOf, type Results, type Status, type Summary } from './summary.js';

/** Loss is in percent, delay in seconds. */
export interface Figures {
  loss?: number;
  forwardLoss?: number;
  reverseLoss?: number;
  median?: number;
  p99?: number;
  variation?: number;
}

/** Which session: its name, and a mesh member's address or a member link's name. */
export interface Reference {
  name: string;
  member?: string;
}

/** One line of the table. */
export interface Session extends Reference {
  node?: string;
  /** `member` is a link of an aggregated group. */
  isLink?: true;
  protocol: string;
  peer: string;
  /** The RESTCONF path of its results. */
  resource: string;
  status: Status;
  reason?: string;
  crossed: string[];
  figures: Figures;
}

/** From worst to best. */
export const healths = ['down', 'degraded', 'healthy', 'idle'] as const;
export type Health = (typeof healths)[number];

export function healthOf({ status, crossed, figures }: Session): Health {
  const isLossy = figures.loss || figures.forwardLoss || figures.reverseLoss;
  if (status === 'running') return crossed.length > 0 || isLossy ? 'degraded' : 'healthy';
  return ['no-replies', 'unreachable', 'failed'].includes(status) ? 'down' : 'idle';
}

export const keyOf = ({ name, member }: Reference): string => JSON.stringify([name, member]);

export const titleOf = ({ name, member, node }: Session): string =>
  member === undefined ? name : `${name} / ${node ?? member}`;

export const subtitleOf = ({ protocol, peer }: Session): string =>
  [protocol.toUpperCase(), peer].filter(Boolean).join(' · ');

export function statusText(session: Session): string {
  if (healthOf(session) !== 'degraded') return session.status.replace('-', ' ');
  return session.crossed.length > 0 ? 'over limit' : 'lossy';
}

/** Why a session is not simply running, if that is known. */
export function reasonText({ status, reason, crossed }: Session): string | undefined {
  if (status !== 'running') return reason;
  const metrics = crossed.map((metric) => metric.replace('-', ' ')).join(' and ');
  return metrics ? `${metrics} above the threshold` : undefined;
}

/** Where nothing flows, the reason takes the place of figures that would be out of date. */
export const hasCurrentFigures = ({ status, reason }: Session): boolean =>
  status === 'running' || status === 'finished' || reason === undefined;

/** A one-way session has no round trip, and shows the variation of its worse direction. */
function variationOf({ 'round-trip': roundTrip, forward, reverse }: Summary): number | undefined {
  const values = (roundTrip ? [roundTrip] : [forward, reverse]).flatMap(
    (way) => numberOf(way?.pdv?.p99) ?? [],
  );
  return values.length > 0 ? Math.max(...values) : undefined;
}

export function figuresOf(summary: Summary = {}): Figures {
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
export const resultFields = `(status;last-error;crossed-threshold;latest(${figureFields});total(${figureFields}))`;

/** The total stands in until the first interval has closed. */
export function outcomeOf(
  results: Results = {},
): Pick<Session, 'status' | 'reason' | 'crossed' | 'figures'> {
  return {
    status: results.status ?? 'pending',
    reason: results['last-error'],
    crossed: results['crossed-threshold'] ?? [],
    figures: figuresOf(results.latest ?? results.total),
  };
}
