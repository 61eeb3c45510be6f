import { median } from './statistics.js';

/**
 * @typedef {object} Row
 * @property {string} title
 * @property {string} figure Its name among those that a turn returns.
 * @property {string} [unit]
 * @property {string} subject A contender's name.
 * @property {string} [baseline] Another's. With one, the target is for the ratio to it.
 * @property {number} [atLeast]
 * @property {number} [atMost] A row with neither only informs.
 * @property {boolean} [worst] Takes the greatest of the rounds, not their median.
 */

const digits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const show = (value, unit) => [digits.format(value), unit].filter(Boolean).join(' ');

/** A row's line of the table. A ratio is taken within each round, and then over the rounds. */
export function judge(row, played) {
  const { title, figure, unit, subject, baseline } = row;
  const line = { title, target: targetOf(row) };
  const players = [subject, baseline].filter(Boolean).map((name) => played.get(name));
  const lacking = players.find((player) => player.lacking)?.lacking;
  if (lacking) return { ...line, verdict: `skipped: needs ${lacking}` };
  const [ours, theirs] = players.map(({ turns }) => turns.map((figures) => figures[figure]));
  const isSound = [...ours, ...(theirs ?? [])].every(Number.isFinite);
  if (!isSound || players.some((player) => player.hasFailed)) return { ...line, verdict: 'failed' };

  const overRounds = row.worst ? (values) => Math.max(...values) : median;
  const judged = overRounds(theirs ? ours.map((value, round) => value / theirs[round]) : ours);
  return {
    ...line,
    figure: show(overRounds(ours), unit),
    baseline: theirs && `${baseline}: ${show(overRounds(theirs), unit)}`,
    ratio: theirs && Number.isFinite(judged) ? show(judged) : undefined,
    verdict: line.target && (meets(row, judged) ? 'met' : 'missed'),
  };
}

const meets = ({ atLeast = -Infinity, atMost = Infinity }, value) =>
  value >= atLeast && value <= atMost;

function targetOf({ atLeast, atMost, baseline, unit }) {
  const limit = atLeast ?? atMost;
  if (limit === undefined) return undefined;
  return `${atLeast === undefined ? '≤' : '≥'} ${show(limit, baseline ? undefined : unit)}`;
}

const headings = {
  title: 'What',
  figure: 'Figure',
  baseline: 'Baseline',
  ratio: 'Ratio',
  target: 'Target',
  verdict: 'Result',
};

/** In Markdown, as docs/performance.md has it. */
export function renderTable(lines) {
  const cells = [headings, ...lines].map((line) => Object.keys(headings).map((k) => line[k] ?? ''));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const rule = widths.map((width) => '-'.repeat(width));
  return cells
    .toSpliced(1, 0, rule)
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`)
    .join('\n');
}
