import { formatPercent, formatTime } from './format.js';
import { healthOf, healths, type Figures, type Session } from './session.js';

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

export interface Order {
  by: 'status' | 'title' | keyof Figures;
  descending: boolean;
}

export const worstFirst: Order = { by: 'status', descending: false };

/** Sorts sessions that are in order of their titles, which ties keep. What lacks a figure is last. */
export function sorted(sessions: Session[], { by, descending }: Order): Session[] {
  if (by === 'title') return descending ? sessions.toReversed() : sessions;
  const rankOf = (session: Session): number => {
    const value = by === 'status' ? healths.indexOf(healthOf(session)) : session.figures[by];
    return value === undefined ? Number.MAX_VALUE : descending ? -value : value;
  };
  return sessions
    .map((session) => ({ session, rank: rankOf(session) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ session }) => session);
}
