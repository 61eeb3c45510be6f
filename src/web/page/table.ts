import { formatTime } from '../format.js';
import {
  figureColumns,
  sortRows,
  worstFirst,
  type SortOrder,
  hasCurrentFigures,
  healthOf,
  notableQueues,
  rowKeyText,
  reasonText,
  statusText,
  subtitleOf,
  titleOf,
  type SessionRow,
} from '../session-row.js';
import type { TimeRange } from '../time-range.js';
import { byId, element, setChildren } from './dom.js';
import { Pasts } from './pasts.js';
import { pastCaption, stripOf } from './strip.js';

const rowHeightPx = 48;
const extraRows = 4;

/** The table of sessions. Only the rows in view exist, so ten thousand cost no more than twenty. */
export class SessionTable {
  /** The rows in the order shown. */
  sessions: SessionRow[] = [];
  private unsorted: SessionRow[] = [];
  private selected?: SessionRow;
  private order = worstFirst;
  private endsNow = true;
  private readonly pasts = new Pasts(() => this.draw());
  private readonly pastHeading = element('div', { role: 'columnheader', class: 'past' });
  private readonly grid = byId('table');
  private readonly rows = byId('rows');
  private readonly headings = new Map<SortOrder['by'], HTMLElement>();

  constructor(private readonly onSelect: (session: SessionRow) => void) {
    this.addHeading('status', 'Status', 'Worst first');
    this.addHeading('title', 'Session', 'Name');
    byId('headings').append(this.pastHeading);
    for (const { figure, heading, meaning } of figureColumns) {
      this.addHeading(figure, heading, meaning);
    }
    this.grid.style.setProperty('--row-height', `${rowHeightPx}px`);
    this.grid.addEventListener('scroll', () => this.draw());
    this.grid.addEventListener('keydown', (event) => this.onKey(event));
    this.rows.addEventListener('pointerdown', ({ target }) => {
      const row = (target as Element).closest('[role=row]');
      const session = this.sessions[Number(row?.ariaRowIndex) - 2];
      if (session) onSelect(session);
    });
    new ResizeObserver(() => this.draw()).observe(this.grid);
  }

  show(sessions: SessionRow[]): void {
    this.unsorted = sessions;
    this.sessions = sortRows(sessions, this.order);
    this.grid.ariaRowCount = String(sessions.length + 1);
    this.rows.style.height = `${sessions.length * rowHeightPx}px`;
    for (const [by, heading] of this.headings) {
      const direction = this.order.descending ? 'descending' : 'ascending';
      heading.ariaSort = by === this.order.by ? direction : null;
    }
    this.draw();
  }

  setRange(range: TimeRange): void {
    this.pasts.setRange(range);
    const isPreset = typeof range === 'string';
    this.endsNow = isPreset;
    setChildren(
      this.pastHeading,
      isPreset ? `Last ${range.replace(/\d+/, '$& ')}` : 'Chosen range',
    );
    this.draw();
  }

  mark(selected?: SessionRow): void {
    this.selected = selected;
    this.draw();
  }

  scrollTo(session: SessionRow): void {
    const top = this.sessions.indexOf(session) * rowHeightPx;
    const least = top + rowHeightPx - this.visibleHeight;
    if (top >= 0) this.grid.scrollTop = Math.min(top, Math.max(least, this.grid.scrollTop));
  }

  private get visibleHeight(): number {
    return this.grid.clientHeight - byId('headings').offsetHeight;
  }

  private addHeading(by: SortOrder['by'], text: string, title: string): void {
    const button = element('button', { class: 'plain', title }, text);
    const heading = element(
      'div',
      { role: 'columnheader', class: by === 'status' ? '' : by },
      button,
    );
    button.addEventListener('click', () => {
      const isFigure = by !== 'status' && by !== 'title';
      this.order = { by, descending: by === this.order.by ? !this.order.descending : isFigure };
      this.grid.scrollTop = 0;
      this.show(this.unsorted);
    });
    this.headings.set(by, heading);
    byId('headings').append(heading);
  }

  private draw(): void {
    const first = Math.max(0, Math.floor(this.grid.scrollTop / rowHeightPx) - extraRows);
    const count = Math.ceil(this.visibleHeight / rowHeightPx) + 2 * extraRows;
    const inView = this.sessions.slice(first, first + count);
    this.pasts.want(inView);
    this.rows.style.paddingTop = `${first * rowHeightPx}px`;
    setChildren(
      this.rows,
      ...inView.map((each, n) =>
        rowOf(each, first + n, each === this.selected, this.pastCell(each)),
      ),
    );
    const active = this.rows.querySelector('[aria-selected=true]');
    this.grid.setAttribute('aria-activedescendant', active?.id ?? '');
  }

  private pastCell(session: SessionRow): HTMLElement {
    const past = this.pasts.of(session);
    return cell(
      'past',
      stripOf(past),
      pastCaption(past, this.endsNow && healthOf(session) === 'down'),
    );
  }

  private onKey(event: KeyboardEvent): void {
    const page = Math.floor(this.visibleHeight / rowHeightPx);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const from = this.selected ? this.sessions.indexOf(this.selected) : -1;
    const session = this.sessions[Math.max(0, Math.min(this.sessions.length - 1, from + step))];
    if (session) this.onSelect(session);
  }
}

function rowOf(
  session: SessionRow,
  index: number,
  isSelected: boolean,
  pastCell: HTMLElement,
): HTMLElement {
  const health = healthOf(session);
  const title = titleOf(session);
  return element(
    'div',
    {
      id: `row-${encodeURIComponent(rowKeyText(session))}`,
      role: 'row',
      class: `row ${health}`,
      'aria-rowindex': index + 2,
      'aria-selected': isSelected,
    },
    cell('', element('span', { class: `status ${health}` }, statusText(session))),
    cell('title', element('strong', { title }, title), element('small', {}, subtitleOf(session))),
    pastCell,
    ...outcomeCells(session),
  );
}

function outcomeCells(session: SessionRow): HTMLElement[] {
  const reason = hasCurrentFigures(session) ? undefined : reasonText(session);
  if (reason) return [cell('reason', element('span', { title: reason }, reason))];
  return figureColumns.map(({ figure, format }) => {
    const value = session.figures[figure];
    const remark = figure === 'median' ? delayRemark(session) : [];
    return cell(value ? figure : `${figure} none`, format(value), ...remark);
  });
}

/** A word under the delay where it does not tell the whole story. The panel has the sentence. */
function delayRemark(session: SessionRow): HTMLElement[] {
  const queueSeconds = notableQueues(session).reduce((sum, { seconds }) => sum + seconds, 0);
  const text = session.findings?.discardedDelayReason
    ? 'bad timestamps'
    : queueSeconds > 0 && `+${formatTime(queueSeconds)} queued`;
  return text
    ? [element('small', { class: 'degraded', title: reasonText(session) ?? '' }, text)]
    : [];
}

const cell = (className: string, ...content: (Node | string)[]): HTMLElement =>
  element('div', { role: 'gridcell', class: className }, ...content);
