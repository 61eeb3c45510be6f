import { sorted, worstFirst } from '../columns.js';
import { formatCount, formatPercent, formatTime } from '../format.js';
import { healthOf, keyOf, reasonText, statusText, type Session } from '../session.js';
import { byId, element, fill } from './dom.js';

const mostTiles = 96;

/** A card for each mesh, with a tile for each peer that this agent probes. */
export class MeshGrid {
  private readonly root = byId('meshes');

  constructor(private readonly onSelect: (key: string) => void) {
    this.root.addEventListener('pointerdown', ({ target }) => {
      this.choose((target as Element).closest('[role=option]'));
    });
    this.root.addEventListener('keydown', (event) => this.onKey(event));
  }

  show(sessions: Session[], selected?: Session): void {
    const members = sessions.filter(({ member, isLink }) => member !== undefined && !isLink);
    const names = [...new Set(members.map(({ name }) => name))];
    // The cards stay while their tiles change, or the keyboard's focus would be lost.
    while (this.root.children.length > names.length) this.root.lastElementChild?.remove();
    names.forEach((name, index) => {
      const card = this.root.children[index] ?? this.root.appendChild(emptyCard());
      showMesh(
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
    { class: 'card mesh' },
    element('h2'),
    element('div', { class: 'tiles', role: 'listbox', tabindex: 0 }),
  );

function showMesh(card: Element, name: string, members: Session[], selected?: Session): void {
  const [heading, grid] = card.children;
  if (!heading || !grid) return;
  const isCut = members.length > mostTiles;
  const shown = isCut ? sorted(members, worstFirst).slice(0, mostTiles) : members;
  const count = `${isCut ? `worst ${mostTiles} of ` : ''}${formatCount(members.length)} probed`;
  fill(heading, `${name} `, element('span', { class: 'aside' }, `mesh · ${count}`));
  const hasBothFamilies = new Set(members.map(familyOf)).size > 1;
  fill(grid, ...shown.map((member) => tileOf(member, member === selected, hasBothFamilies)));
  const longest = Math.max(...shown.map(({ node, peer }) => (node ?? peer).length));
  (grid as HTMLElement).style.setProperty('--longest-name', `${longest * 7}px`);
  grid.ariaLabel = `Peers of mesh ${name}`;
  grid.setAttribute('aria-activedescendant', grid.querySelector('[aria-selected=true]')?.id ?? '');
}

const familyOf = ({ peer }: Session): string => (peer.includes(':') ? 'v6' : 'v4');

function tileOf(member: Session, isSelected: boolean, showsFamily: boolean): HTMLElement {
  const { node, peer } = member;
  return element(
    'div',
    {
      id: `tile-${encodeURIComponent(keyOf(member))}`,
      role: 'option',
      class: `tile ${healthOf(member)}`,
      title: [node, peer, reasonText(member)].filter(Boolean).join('\n'),
      'data-key': keyOf(member),
      'aria-selected': isSelected,
    },
    element('strong', {}, node ?? peer),
    element(
      'span',
      {},
      headlineOf(member),
      element('small', {}, showsFamily ? familyOf(member) : ''),
    ),
  );
}

function headlineOf(member: Session): string {
  const { loss, median } = member.figures;
  if (member.status !== 'running') return statusText(member);
  return loss ? `${formatPercent(loss)} loss` : formatTime(median);
}
