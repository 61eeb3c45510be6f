import { formatCount } from '../format.js';
import {
  healthOf,
  healths,
  statusText,
  titleOf,
  type Health,
  type SessionRow,
} from '../session-row.js';
import { byId, element, setChildren, buttonGroup } from './dom.js';

/** The counts by health, which are also buttons, and the search box. */
export class Filters {
  private health: Health | 'all' = 'all';
  private readonly search = byId('search') as HTMLInputElement;
  private readonly tallies = (['all', ...healths] as const).map((health) => ({
    health,
    count: element('strong'),
  }));

  constructor(onChange: () => void) {
    const choices = this.tallies.map(({ health, count }): [Node, Health | 'all'] => [
      element('span', { class: `tally ${health}` }, count, ' ', element('span', {}, health)),
      health,
    ]);
    buttonGroup(byId('filters'), choices, (health) => {
      this.health = health;
      onChange();
    });
    this.search.addEventListener('input', onChange);
    document.addEventListener('keydown', (event) => this.onKey(event));
  }

  showCounts(sessions: SessionRow[]): void {
    const found = sessions.map(healthOf);
    for (const { health, count } of this.tallies) {
      const { length } = found.filter((each) => health === 'all' || each === health);
      setChildren(count, formatCount(length));
      count.classList.toggle('none', length === 0);
    }
  }

  /** The sessions of the chosen health that hold every word of the search. */
  apply(sessions: SessionRow[]): SessionRow[] {
    const words = this.search.value.toLowerCase().match(/\S+/g) ?? [];
    return sessions.filter((session) => {
      if (this.health !== 'all' && healthOf(session) !== this.health) return false;
      if (words.length === 0) return true;
      const { peer, protocol, reason } = session;
      const text = [titleOf(session), peer, protocol, statusText(session), reason].join(' ');
      return words.every((word) => text.toLowerCase().includes(word));
    });
  }

  private onKey(event: KeyboardEvent): void {
    const isSearching = event.target === this.search;
    if (!isSearching && event.key === '/') this.search.select();
    else if (isSearching && ['ArrowDown', 'Enter'].includes(event.key)) byId('table').focus();
    else return;
    event.preventDefault();
  }
}
