import type { SummaryState } from '../../model/generated/types.js';
import { formatCount, formatDuration, formatPercent, formatTime, numberOf } from '../format.js';
import { byId, element, setChildren } from './dom.js';

const directions = { 'round-trip': 'Round trip', forward: 'Out', reverse: 'Back' } as const;

type PathState = NonNullable<SummaryState['forward']>;

interface FigureLine {
  heading: string;
  text: (direction: PathState) => string;
  /** The figure's one-way values include the offset between the two clocks. */
  needsClocks?: boolean;
}

const delayLine = (heading: string, figure: 'min' | 'p50' | 'p99'): FigureLine => ({
  heading,
  text: ({ delay }) => formatTime(numberOf(delay?.[figure])),
  needsClocks: true,
});

const lines: FigureLine[] = [
  { heading: 'Loss', text: (path) => formatPercent(numberOf(path['loss-ratio'])) },
  delayLine('Least delay', 'min'),
  delayLine('Median delay', 'p50'),
  delayLine('99th percentile', 'p99'),
  { heading: 'Variation (PDV)', text: ({ pdv }) => formatTime(numberOf(pdv?.p99)) },
  {
    heading: 'Egress queue',
    text: (path) => formatTime(numberOf(path['egress-queue-delay']?.mean)),
  },
  { heading: 'Reordered', text: (path) => formatCount(numberOf(path['reordered-packets'])) },
  { heading: 'Hops', text: ({ hops }) => formatCount(hops) },
];

/** Shows one summary as a table, with a column for each direction. */
export function showFigures(summary: SummaryState = {}, hasTimes = true): void {
  const hasClockOffset =
    !summary.synchronized && Boolean(summary.forward?.delay ?? summary.reverse?.delay);
  const headings = Object.values(directions).map((text) => element('th', { scope: 'col' }, text));
  const rows = lines.map(({ heading, text, needsClocks }) => {
    const cells = (Object.keys(directions) as (keyof typeof directions)[]).map((direction) => {
      const isMarked = hasClockOffset && needsClocks && direction !== 'round-trip';
      return element('td', isMarked ? { class: 'doubtful' } : {}, text(summary[direction] ?? {}));
    });
    return element('tr', {}, element('th', { scope: 'row' }, heading), ...cells);
  });
  setChildren(byId('figures'), element('tr', {}, element('td'), ...headings), ...rows);
  const warning = '* The clocks are not synchronised: one-way delay includes their offset.';
  setChildren(
    byId('footnote'),
    [
      countsOf(summary),
      hasTimes && timesOf(summary),
      discardsOf(summary),
      hasClockOffset && warning,
    ]
      .filter(Boolean)
      .join('\n'),
  );
}

function timesOf(summary: SummaryState): string {
  return (['unavailable', 'unmeasured'] as const)
    .map((state) => ({ state, seconds: Number(summary[`${state}-time`] ?? 0) }))
    .filter(({ seconds }) => seconds > 0)
    .map(({ state, seconds }) => `${formatDuration(seconds)} ${state}`)
    .join(' · ');
}

function discardsOf(summary: SummaryState): string | undefined {
  const reason = summary['discarded-delay-reason'];
  return reason && `Delays were discarded: ${reason}`;
}

function countsOf(summary: SummaryState): string {
  const counts = {
    'probes sent': summary['sent-packets'],
    'lost in an unknown direction': summary['unattributed-lost-packets'],
    'that could not be sent': summary['unsent-packets'],
    'answered with an error': summary['error-responses'],
    'skipped by this host': summary['skipped-packets'],
    'dropped by this host': summary['host-dropped-packets'],
  };
  return Object.entries(counts)
    .filter(([, count]) => Number(count) > 0)
    .map(([what, count]) => `${formatCount(Number(count))} ${what}`)
    .join(' · ');
}
