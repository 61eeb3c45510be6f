import { formatCount } from '../format.js';
import { describeSystem, type Overview } from '../overview.js';
import { healthOf, rowKeyText, type RowKey } from '../session-row.js';
import { rangeInUrl, rangeParameters, type TimeRange } from '../time-range.js';
import { DetailPanel } from './detail.js';
import { byId, element, setChildren, showText } from './dom.js';
import { EventList } from './event-list.js';
import { OverviewFeed } from './feed.js';
import { Filters } from './filters.js';
import { PeerGrid } from './peer-grid.js';
import { RangePicker } from './range-picker.js';
import { SessionTable } from './table.js';
import { offerThemes } from './theme.js';

// The least time between two redraws. A long list adds to it, as sorting takes longer.
const redrawMs = 250;

const contactClasses = { connecting: 'idle', live: 'healthy', polling: 'idle', lost: 'down' };
const lostContact = 'The agent does not answer. What you see is from before; trying again.';

const detail = new DetailPanel(chooseRange);
const picker = new RangePicker(chooseRange);
const events = new EventList({
  find: (key) => feed.find(key),
  sessionCount: () => feed.overview?.sessions.length ?? 0,
  open: chooseRange,
});
const filters = new Filters(draw);
const table = new SessionTable((session) => select(rowKeyText(session)));
const peers = new PeerGrid(select);
const feed: OverviewFeed = new OverviewFeed({
  changed: () => (redraw ??= setTimeout(draw, redrawMs + table.sessions.length / 10)),
  intervalClosed: (session, interval) => detail.intervalClosed(session, interval),
  eventHappened: () => events.readSoon(),
  resumed: () => detail.reload(),
});
let redraw: number | undefined;
let selectedKey = '';
let range: TimeRange | undefined;

offerThemes(() => detail.charts.repaint());
addEventListener('hashchange', followUrl);
followUrl();

/** The URL's fragment holds the selected session and the range, so a link shows what was seen. */
function fragmentOf(row: RowKey | undefined, shown: TimeRange | undefined): string {
  const fragment = new URLSearchParams({
    ...(row && { session: row.name }),
    ...(row?.member && { member: row.member }),
    ...(shown && rangeParameters(shown)),
  });
  return `#${fragment.toString()}`;
}

function followUrl(): void {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const wanted = rangeInUrl(fragment);
  if (JSON.stringify(wanted) !== JSON.stringify(range)) {
    range = wanted;
    picker.show(range);
    for (const part of [table, detail, events]) part.setRange(range);
  }
  const name = fragment.get('session');
  if (name !== null) show(rowKeyText({ name, member: fragment.get('member') ?? undefined }));
}

/** Each range is an entry of the browser's history, so Back undoes a zoom. */
function chooseRange(chosen: TimeRange, row: RowKey | undefined = feed.find(selectedKey)): void {
  location.assign(fragmentOf(row, chosen));
}

function select(key: string): void {
  const session = show(key);
  if (session) location.replace(fragmentOf(session, range));
}

function show(key: string): RowKey | undefined {
  selectedKey = key;
  draw();
  const session = feed.find(key);
  if (session) table.scrollTo(session);
  return session;
}

function draw(): void {
  clearTimeout(redraw);
  redraw = undefined;
  const { overview, contact } = feed;
  const all = overview?.sessions ?? [];
  showMasthead(contact, overview, all.filter((each) => healthOf(each) === 'down').length);
  if (!overview) return;

  const shown = filters.apply(all);
  filters.showCounts(all);
  table.show(shown);
  showCount(shown.length, all.length);

  const selected = feed.find(selectedKey) ?? table.sessions[0];
  if (selected) selectedKey = rowKeyText(selected);
  table.mark(selected);
  peers.show(all, selected);
  detail.show(selected);
  events.select(selected);
}

function showCount(shown: number, all: number): void {
  setChildren(byId('shown'), shown < all ? `${formatCount(shown)} of ${formatCount(all)}` : '');
  const nothing =
    all > 0
      ? 'No session matches.'
      : 'No session is configured. Add one over RESTCONF or with --config.';
  showText(byId('no-rows'), shown > 0 ? undefined : nothing);
}

function showMasthead(contact: OverviewFeed['contact'], overview?: Overview, down = 0): void {
  const { system = {}, problems = [] } = overview ?? {};
  const node = system['node-name'] ?? 'twamp-agent';
  document.title = `${down > 0 ? `${down} down · ` : ''}${node}`;
  document.body.classList.toggle('stale', contact === 'lost');
  setChildren(byId('node'), node);
  if (overview) setChildren(byId('system'), describeSystem(system));
  byId('contact').className = `status ${contactClasses[contact]}`;
  setChildren(byId('contact'), contact === 'lost' ? 'no contact' : contact);
  const notices = contact === 'lost' ? [lostContact] : problems;
  setChildren(byId('problems'), ...notices.map((notice) => element('li', {}, notice)));
}
