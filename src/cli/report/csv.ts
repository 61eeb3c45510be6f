// A report as RFC 4180 text. Figures are the agent's own digits, under the names of their leaves.
import type { GetReportOutput } from '../../model/generated/types.js';
import { periodOf, type ReportedOutage, type ReportedSession } from '../../web/report.js';
import { printableLines } from '../common/printable.js';
import type { TimeZone } from '../common/time-zone.js';

type Cell = string | number | boolean | undefined;
type Column<Row> = readonly [heading: string, cellOf: (row: Row) => Cell];

/** What begins a formula or an error value, also in its full-width form, or is itself the guard. */
const formulaStart = /^\s*[=+\-@#'＝＋－＠]/u;
const dateWords =
  /jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?|[ap]m|[etz]/gi;

/** A spreadsheet takes 007, 1e5, 50%, 3-4, Mar-1 and TRUE for values, even in quotes. */
function looksLikeValue(text: string): boolean {
  if (/^\s*(true|false)\s*$/i.test(text)) return true;
  const isAddress = /^\d+(\.\d+){3}$/.test(text) && !/^\d+(\.\d{3})+$/.test(text);
  return !isAddress && /\p{Nd}/u.test(text) && !/\p{L}/u.test(text.replace(dateWords, ''));
}

/** Quotes a user's text, behind an apostrophe if a spreadsheet would take it for anything else. */
export function textCell(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const guard = formulaStart.test(text) || looksLikeValue(text) ? "'" : '';
  return `"${guard}${printableLines(text).replaceAll('"', '""')}"`;
}

function tableOf<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const lines = [
    columns.map(([heading]) => heading),
    ...rows.map((row) => columns.map(([, cellOf]) => cellOf(row) ?? '')),
  ];
  return lines.map((cells) => `${cells.join(',')}\r\n`).join('');
}

const leaves = [
  'availability',
  'available-seconds',
  'unavailable-seconds',
  'severely-errored-seconds',
  'excluded-seconds',
  'unmeasured-seconds',
  'outage-count',
  'objectives-met',
  'sent-packets',
  'rcv-packets',
  'unattributed-lost-packets',
  'unsent-packets',
  'error-responses',
] as const;

const directionColumns = (way: 'round-trip' | 'forward' | 'reverse'): Column<ReportedSession>[] => [
  [`${way}-lost-packets`, (session) => session[way]?.['lost-packets']],
  [`${way}-loss-ratio`, (session) => session[way]?.['loss-ratio']],
  ...(['min', 'mean', 'p50', 'p95', 'p99', 'max'] as const).map(
    (figure): Column<ReportedSession> => [
      `${way}-delay-${figure}`,
      (session) => session[way]?.delay?.[figure],
    ],
  ),
  [`${way}-pdv-p99`, (session) => session[way]?.pdv?.p99],
];

const availabilityColumns = (way: 'forward' | 'reverse'): Column<ReportedSession>[] =>
  (['availability', 'unavailable-seconds', 'severely-errored-seconds'] as const).map((leaf) => [
    `${way}-${leaf}`,
    (session) => session[`${way}-availability`]?.[leaf],
  ]);

const objectiveColumns = (metric: string): Column<ReportedSession>[] =>
  (
    ['target', 'value', 'verdict', ...(metric === 'delay' ? ['percentile' as const] : [])] as const
  ).map((leaf) => [
    `objective-${metric}-${leaf}`,
    ({ objective }) => objective?.find((each) => each.metric === metric)?.[leaf],
  ]);

export function sessionsCsv(report: GetReportOutput, zone: TimeZone): string {
  const { sinceMs, untilMs } = periodOf(report);
  const [start, end] = [zone.rfc3339(sinceMs), zone.rfc3339(untilMs)];
  return tableOf<ReportedSession>(
    [
      ['name', ({ name }) => textCell(name)],
      ['member', ({ member }) => textCell(member)],
      ['start-time', () => start],
      ['end-time', () => end],
      ...leaves.map((leaf): Column<ReportedSession> => [leaf, (session) => session[leaf]]),
      ...directionColumns('round-trip'),
      ...(['forward', 'reverse'] as const).flatMap((way) => [
        ...availabilityColumns(way),
        ...directionColumns(way),
      ]),
      ...['availability', 'loss-ratio', 'delay', 'delay-variation'].flatMap(objectiveColumns),
      ['synchronized', (session) => session.synchronized],
      ['omitted-seconds', (session) => session['omitted-seconds']],
      ['approximate', (session) => session.approximate],
      ['removed', (session) => session.removed],
    ],
    report.session ?? [],
  );
}

export function outagesCsv({ session: sessions = [] }: GetReportOutput, zone: TimeZone): string {
  return tableOf<ReportedOutage & Pick<ReportedSession, 'name' | 'member'>>(
    [
      ['name', ({ name }) => textCell(name)],
      ['member', ({ member }) => textCell(member)],
      ['start-time', (outage) => zone.rfc3339(periodOf(outage).sinceMs)],
      ['end-time', (outage) => zone.rfc3339(periodOf(outage).untilMs)],
      ['seconds', (outage) => (periodOf(outage).untilMs - periodOf(outage).sinceMs) / 1000],
      ['direction', ({ direction }) => direction],
      ['reason', ({ reason }) => textCell(reason)],
    ],
    sessions.flatMap(({ name, member, outage = [] }) =>
      outage.map((each) => ({ name, member, ...each })),
    ),
  );
}
