import { styleText } from 'node:util';
import { formatCount, formatDuration } from '../../web/format.js';
import { describeSystem, type Overview } from '../../web/overview.js';
import {
  figureColumns,
  sortRows,
  worstFirst,
  hasCurrentFigures,
  healthOf,
  healths,
  reasonText,
  statusText,
  titleOf,
  type SessionRow,
} from '../../web/session-row.js';
import { alignColumns } from '../common/columns.js';
import { printable } from '../common/printable.js';

const colours = { down: 'red', degraded: 'yellow', healthy: 'green', idle: 'dim' } as const;
const textHeadings = ['Status', 'Session', 'Protocol', 'Peer'];

export function statusTable({ system, sessions, problems }: Overview, isColoured: boolean): string {
  const heading = [`${system['node-name']} · ${describeSystem(system)}`, ...problems].map(
    printable,
  );
  if (sessions.length === 0) return [...heading, 'No session is configured.'].join('\n');
  return [
    ...heading,
    '',
    ...tableOf(sortRows(sessions, worstFirst), isColoured),
    '',
    tallyOf(sessions),
  ].join('\n');
}

function tableOf(sessions: SessionRow[], isColoured: boolean): string[] {
  const headings = [...textHeadings, ...figureColumns.map(({ heading }) => heading)];
  const [top = '', ...lines] = alignColumns(
    [headings, ...sessions.map(cellsOf)],
    textHeadings.length,
  );
  const rows = sessions.map((session, n) => {
    const status = statusText(session);
    const rest = (lines[n] ?? '').padEnd(top.indexOf('Loss') - 2).slice(status.length);
    const shown = isColoured ? styleText(colours[healthOf(session)], status) : status;
    return `${shown}${rest}  ${printable(remarksOf(session))}`.trimEnd();
  });
  return [top.toUpperCase(), ...rows];
}

/** A session that is down also says for how long it has been in all, once that is a minute. */
function remarksOf(session: SessionRow): string {
  const { unavailable: seconds = 0 } = session.time ?? {};
  const isLong = healthOf(session) === 'down' && seconds >= 60;
  const inAll = isLong && `unavailable for ${formatDuration(seconds)} since the run began`;
  return [reasonText(session), inAll].filter(Boolean).join('; ');
}

function cellsOf(session: SessionRow): string[] {
  const figures = hasCurrentFigures(session) ? figureColumns : [];
  return [
    ...[statusText(session), titleOf(session), session.protocol, session.peer].map(printable),
    ...figures.map(({ figure, format }) => format(session.figures[figure])),
  ];
}

function tallyOf(sessions: SessionRow[]): string {
  return healths
    .map((health) => ({
      health,
      count: sessions.filter((each) => healthOf(each) === health).length,
    }))
    .filter(({ count }) => count > 0)
    .map(({ health, count }) => `${formatCount(count)} ${health}`)
    .join(', ');
}
