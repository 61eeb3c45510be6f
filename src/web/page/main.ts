import { formatCount } from '../format.js';
import { describeSystem, type Overview } from '../overview.js';
import { healthOf, rowKeyText } from '../session-row.js';
import { DetailPanel } from './detail.js';
import { byId, element, setChildren, showText } from './dom.js';
import { OverviewFeed } from './feed.js';
import { Filters } from './filters.js';
import { PeerGrid } from './peer-grid.js';
import { SessionTable } from './table.js';
import { offerThemes } from './theme.js';

// The least time between two redraws. A long list adds to it, as sorting takes longer.
const redrawMs = 250;

const contactClasses = { connecting: 'idle', live: 'healthy', polling: 'idle', lost: 'down' };
const lostContact = 'The agent does not answer. What you see is from before; trying again.';

const detail = new DetailPanel();
const filters = new Filters(draw);
const table = new SessionTable((session) => select(rowKeyText(session)));
const peers = new PeerGrid(select);
const feed = new OverviewFeed({
  changed: () => (redraw ??= setTimeout(draw, redrawMs + table.sessions.length / 10)),
  intervalClosed: (session, interval) => detail.intervalClosed(session, interval),
  resumed: () => detail.reload(),
});
let redraw: number | undefined;
let selectedKey = keyInUrl();

offerThemes(() => detail.charts.repaint());
addEventListener('hashchange', () => select(keyInUrl()));

function keyInUrl(): string {
  const fragment = new URLSearchParams(location.hash.slice(1));
  return rowKeyText({
    name: fragment.get('session') ?? '',
    member: fragment.get('member') ?? undefined,
  });
}

function select(key: string): void {
  selectedKey = key;
  draw();
  const session = feed.find(key);
  if (!session) return;
  table.scrollTo(session);
  const { name, member } = session;
  const fragment = new URLSearchParams({ session: name, ...(member && { member }) });
  location.replace(`#${fragment.toString()}`);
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
