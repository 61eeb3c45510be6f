import { formatCount, formatPercent, formatTime } from '../format.js';
import {
  sortRows,
  worstFirst,
  healthOf,
  rowKeyText,
  reasonText,
  statusText,
  type SessionRow,
} from '../session-row.js';
import { byId, element, setChildren } from './dom.js';

const maxTiles = 96;

/** A card for each session that has many peers, with a tile for each peer that is probed. */
export class PeerGrid {
  private readonly root = byId('peer-groups');

  constructor(private readonly onSelect: (key: string) => void) {
    this.root.addEventListener('pointerdown', ({ target }) => {
      this.choose((target as Element).closest('[role=option]'));
    });
    this.root.addEventListener('keydown', (event) => this.onKey(event));
  }

  show(sessions: SessionRow[], selected?: SessionRow): void {
    const members = sessions.filter(({ display }) => display.groupNoun !== undefined);
    const names = [...new Set(members.map(({ name }) => name))];
    // The cards stay while their tiles change, or the keyboard's focus would be lost.
    while (this.root.children.length > names.length) this.root.lastElementChild?.remove();
    names.forEach((name, index) => {
      const card = this.root.children[index] ?? this.root.appendChild(emptyCard());
      showGroup(
        card,
        name,
        members.filter((member) => member.name === name),
        selected,
      );
    });
  }

  private choose(tile?: Element | null): void {
    const key = tile?.getAttribute('data-key');
    if (key) this.onSelect(key);
  }

  private onKey(event: KeyboardEvent): void {
    const grid = event.target as HTMLElement;
    const columns = getComputedStyle(grid).gridTemplateColumns.split(' ').length;
    const step = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: columns, ArrowUp: -columns }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const tiles = [...grid.children];
    const from = tiles.findIndex((tile) => tile.ariaSelected === 'true');
    this.choose(tiles[from < 0 ? 0 : from + step]);
    grid.querySelector('[aria-selected=true]')?.scrollIntoView({ block: 'nearest' });
  }
}

const emptyCard = (): HTMLElement =>
  element(
    'section',
    { class: 'card peer-group' },
    element('h2'),
    element('div', { class: 'tiles', role: 'listbox', tabindex: 0 }),
  );

function showGroup(
  card: Element,
  name: string,
  members: SessionRow[],
  selected?: SessionRow,
): void {
  const [heading, grid] = card.children;
  if (!heading || !grid) return;
  const noun = members[0]?.display.groupNoun;
  const isCut = members.length > maxTiles;
  const shown = isCut ? sortRows(members, worstFirst).slice(0, maxTiles) : members;
  const count = `${isCut ? `worst ${maxTiles} of ` : ''}${formatCount(members.length)} probed`;
  setChildren(heading, `${name} `, element('span', { class: 'aside' }, `${noun} · ${count}`));
  const hasBothFamilies = new Set(members.map(familyTagOf)).size > 1;
  setChildren(grid, ...shown.map((member) => tileOf(member, member === selected, hasBothFamilies)));
  const longest = Math.max(...shown.map(({ node, peer }) => (node ?? peer).length));
  (grid as HTMLElement).style.setProperty('--longest-name', `${longest * 7}px`);
  grid.ariaLabel = `Peers of ${noun} ${name}`;
  grid.setAttribute('aria-activedescendant', grid.querySelector('[aria-selected=true]')?.id ?? '');
}

const familyTagOf = ({ peer }: SessionRow): string => (peer.includes(':') ? 'v6' : 'v4');

function tileOf(member: SessionRow, isSelected: boolean, showsFamily: boolean): HTMLElement {
  const { node, peer } = member;
  return element(
    'div',
    {
      id: `tile-${encodeURIComponent(rowKeyText(member))}`,
      role: 'option',
      class: `tile ${healthOf(member)}`,
      title: [node, peer, reasonText(member)].filter(Boolean).join('\n'),
      'data-key': rowKeyText(member),
      'aria-selected': isSelected,
    },
    element('strong', {}, node ?? peer),
    element(
      'span',
      {},
      headlineOf(member),
      element('small', {}, showsFamily ? familyTagOf(member) : ''),
    ),
  );
}

function headlineOf(member: SessionRow): string {
  const { loss, median } = member.figures;
  if (member.status !== 'running') return statusText(member);
  return loss ? `${formatPercent(loss)} loss` : formatTime(median);
}
