import type { GetEventsOutput } from '../../model/generated/types.js';
import { eventWords } from '../event-words.js';
import { formatCount } from '../format.js';
import { msPer, periodInput, type Period, type ReportedEvent } from '../report.js';
import { rowKeyText, titleOf, type RowKey, type SessionRow } from '../session-row.js';
import { periodOfRange, refreshMsOf, type TimeRange } from '../time-range.js';
import { momentText } from './clock.js';
import { buttonGroup, byId, element, setChildren, showText } from './dom.js';
import { agentNowMs, invokeOperation } from './restconf.js';

const firstLimit = 200;
const lastLimit = 5000;
/** Events come in bursts, and are stored a moment after they are announced. */
const soonMs = 2000;
/** The more sessions there are, the more a read costs the agent. */
const restMsPerSession = 6;

export interface EventListHost {
  find(key: string): SessionRow | undefined;
  sessionCount(): number;
  /** The user wants to see this time, and this session if the event has one. */
  open(period: Period, row: RowKey | undefined): void;
}

/** What happened in the range, newest first, to all sessions or to the selected one. */
export class EventList {
  private range: TimeRange = '24h';
  private selected?: RowKey;
  private isOfSelected = false;
  private limit = firstLimit;
  private events: readonly ReportedEvent[] = [];
  private reading = new AbortController();
  private soon?: number;
  private staleAtMs = Infinity;
  private notBeforeMs = 0;
  private readonly list = byId('events');

  constructor(private readonly host: EventListHost) {
    const scopes = { 'All sessions': false, Selected: true };
    buttonGroup(byId('event-scopes'), Object.entries(scopes), (isOfSelected) => {
      this.isOfSelected = isOfSelected;
      this.reload();
    });
    byId('older-events').addEventListener('click', () => {
      this.limit *= 5;
      void this.read();
    });
    this.list.addEventListener('click', ({ target }) => {
      const event = this.events[Number((target as Element).closest('button')?.value)];
      if (!event) return;
      const row = rowOf(event);
      host.open(surroundingsOf(event), row && host.find(rowKeyText(row)));
    });
    setInterval(() => {
      const isDue = performance.now() >= Math.max(this.staleAtMs, this.notBeforeMs);
      if (isDue && !document.hidden) void this.read();
    }, 1000);
  }

  setRange(range: TimeRange): void {
    this.range = range;
    this.reload();
  }

  select(row: RowKey | undefined): void {
    const isAnother = (row && rowKeyText(row)) !== (this.selected && rowKeyText(this.selected));
    const isFirst = !this.selected;
    this.selected = row;
    if (isAnother && this.isOfSelected) this.reload();
    // Titles of mesh members come from the sessions, which may have been read after the events.
    else if (isAnother && isFirst) this.draw();
  }

  /** The agent has announced an event. */
  readSoon(): void {
    if (refreshMsOf(this.range, agentNowMs()) === Infinity) return;
    this.soon ??= setTimeout(() => {
      this.soon = undefined;
      this.staleAtMs = Math.min(this.staleAtMs, performance.now());
    }, soonMs);
  }

  private reload(): void {
    this.limit = firstLimit;
    this.events = [];
    this.draw();
    showText(byId('no-events'), undefined);
    byId('older-events').hidden = true;
    void this.read();
  }

  private async read(): Promise<void> {
    this.reading.abort();
    const { signal } = (this.reading = new AbortController());
    this.staleAtMs = Infinity;
    const { name, member } = (this.isOfSelected && this.selected) || {};
    const period = periodInput(periodOfRange(this.range, agentNowMs()));
    // Without an end the agent reads up to its own now, which the page knows only to the second.
    const until = typeof this.range === 'string' ? undefined : period.until;
    try {
      const input = { name, member, ...period, until, limit: this.limit };
      const output = (await invokeOperation('get-events', input, signal)) as GetEventsOutput;
      this.notBeforeMs = performance.now() + restMsPerSession * this.host.sessionCount();
      this.events = output.event ?? [];
      this.draw(output['more-events']);
      byId('older-events').hidden = !output['more-events'] || this.limit >= lastLimit;
      showText(
        byId('no-events'),
        this.events.length > 0 ? undefined : 'No event is stored for this time.',
      );
      const freshMs = refreshMsOf(this.range, agentNowMs());
      this.staleAtMs = Math.min(this.staleAtMs, performance.now() + freshMs);
    } catch (error) {
      if (signal.aborted) return;
      if (this.events.length === 0) {
        showText(byId('no-events'), `No events: ${(error as Error).message}.`);
      }
      this.staleAtMs = performance.now() + 5000;
    }
  }

  private draw(hasMore = false): void {
    const { length } = this.events;
    setChildren(
      byId('event-count'),
      length > 0 ? `${hasMore ? 'newest ' : ''}${formatCount(length)}` : '',
    );
    setChildren(this.list, ...this.events.map((event, index) => this.lineOf(event, index)));
  }

  private lineOf(event: ReportedEvent, index: number): HTMLElement {
    const { health, what, why } = eventWords(event);
    const row = rowOf(event);
    const title = row ? titleOf(this.host.find(rowKeyText(row)) ?? row) : '';
    const time = event.time ?? '';
    const button = element(
      'button',
      { class: `plain ${health}`, value: index },
      element('time', { datetime: time }, momentText(Date.parse(time), true)),
      element('strong', { title }, title),
      element('span', why ? { title: why } : {}, element('b', {}, what), why ? ` ${why}` : ''),
    );
    return element('li', {}, button);
  }
}

const rowOf = ({ name, member }: ReportedEvent): RowKey | undefined =>
  name === undefined ? undefined : { name, member };

function surroundingsOf({ time = '', 'end-time': endTime = time }: ReportedEvent): Period {
  const [startMs, endMs] = [Date.parse(time), Date.parse(endTime)];
  const marginMs = Math.max(5 * msPer.minute, (endMs - startMs) / 2);
  return {
    sinceMs: Math.floor((startMs - marginMs) / msPer.minute) * msPer.minute,
    untilMs: Math.ceil((endMs + marginMs) / msPer.minute) * msPer.minute,
  };
}
