import { formatCount, formatPercent, formatTime } from '../format.js';
import { numberOf, type Direction, type Summary } from '../summary.js';
import { byId, element, fill } from './dom.js';

const directions = { 'round-trip': 'Round trip', forward: 'Out', reverse: 'Back' } as const;

interface Line {
  heading: string;
  text: (direction: Direction) => string;
  /** Its one-way values include the offset between the two clocks. */
  needsClocks?: boolean;
}

const delayLine = (heading: string, figure: 'min' | 'p50' | 'p99'): Line => ({
  heading,
  text: ({ delay }) => formatTime(numberOf(delay?.[figure])),
  needsClocks: true,
});

const lines: Line[] = [
  { heading: 'Loss', text: (way) => formatPercent(numberOf(way['loss-ratio'])) },
  delayLine('Least delay', 'min'),
  delayLine('Median delay', 'p50'),
  delayLine('99th percentile', 'p99'),
  { heading: 'Variation (PDV)', text: ({ pdv }) => formatTime(numberOf(pdv?.p99)) },
  { heading: 'Reordered', text: (way) => formatCount(numberOf(way['reordered-packets'])) },
  { heading: 'Hops', text: ({ hops }) => formatCount(hops) },
];

/** One summary, direction by direction. */
export function showFigures(summary: Summary = {}): void {
  const isDoubtful =
    !summary.synchronized && Boolean(summary.forward?.delay ?? summary.reverse?.delay);
  const headings = Object.values(directions).map((text) => element('th', { scope: 'col' }, text));
  const rows = lines.map(({ heading, text, needsClocks }) => {
    const cells = (Object.keys(directions) as (keyof typeof directions)[]).map((way) => {
      const isMarked = isDoubtful && needsClocks && way !== 'round-trip';
      return element('td', isMarked ? { class: 'doubtful' } : {}, text(summary[way] ?? {}));
    });
    return element('tr', {}, element('th', { scope: 'row' }, heading), ...cells);
  });
  fill(byId('figures'), element('tr', {}, element('td'), ...headings), ...rows);
  const warning = '* The clocks are not synchronised: one-way delay includes their offset.';
  fill(byId('footnote'), [countsOf(summary), isDoubtful && warning].filter(Boolean).join('\n'));
}

function countsOf(summary: Summary): string {
  const counts = {
    'probes sent': summary['sent-packets'],
    'lost in an unknown direction': summary['unattributed-lost-packets'],
    'skipped by this host': summary['skipped-packets'],
    'dropped by this host': summary['host-dropped-packets'],
  };
  return Object.entries(counts)
    .filter(([, count]) => Number(count) > 0)
    .map(([what, count]) => `${formatCount(Number(count))} ${what}`)
    .join(' · ');
}
