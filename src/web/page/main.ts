import { formatCount } from '../format.js';
import { healthOf, keyOf } from '../session.js';
import { Detail } from './detail.js';
import { byId, fill, say } from './dom.js';
import { Feed } from './feed.js';
import { Filters } from './filters.js';
import { showMasthead } from './masthead.js';
import { MeshGrid } from './mesh-grid.js';
import { Table } from './table.js';
import { offerThemes } from './theme.js';

// A long list is sorted less often.
const redrawMs = 250;

const detail = new Detail();
const filters = new Filters(draw);
const table = new Table((session) => select(keyOf(session)));
const meshes = new MeshGrid(select);
const feed = new Feed({
  changed: () => (redraw ??= setTimeout(draw, redrawMs + table.sessions.length / 10)),
  intervalClosed: (session, interval) => detail.intervalClosed(session, interval),
  resumed: () => detail.reload(),
});
let redraw: number | undefined;
let selectedKey = keyInAddress();

offerThemes(() => detail.charts.repaint());
addEventListener('hashchange', () => select(keyInAddress()));

function keyInAddress(): string {
  const link = new URLSearchParams(location.hash.slice(1));
  return keyOf({ name: link.get('session') ?? '', member: link.get('member') ?? undefined });
}

function select(key: string): void {
  selectedKey = key;
  draw();
  const session = feed.find(key);
  if (!session) return;
  table.scrollTo(session);
  const { name, member } = session;
  const link = new URLSearchParams({ session: name, ...(member && { member }) });
  location.replace(`#${link.toString()}`);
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
  if (selected) selectedKey = keyOf(selected);
  table.mark(selected);
  meshes.show(all, selected);
  detail.show(selected);
}

function showCount(shown: number, all: number): void {
  fill(byId('shown'), shown < all ? `${formatCount(shown)} of ${formatCount(all)}` : '');
  const nothing =
    all > 0
      ? 'No session matches.'
      : 'No session is configured. Add one over RESTCONF or with --config.';
  say(byId('no-rows'), shown > 0 ? undefined : nothing);
}
