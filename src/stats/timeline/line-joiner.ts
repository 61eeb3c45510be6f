import type { Direction } from '../common/stream-profile.js';
import type { TimeState } from './path-line.js';

export interface LinePart {
  endNs: number;
  readonly state: TimeState;
  readonly direction: Direction | undefined;
  readonly reason: string | undefined;
}

const badness: Record<TimeState, number> = { available: 0, unmeasured: 1, unavailable: 2 };

/** Makes one line of the lines of two one-way streams: each moment has the worse of their states. */
export class LineJoiner {
  private readonly waiting: [LinePart[], LinePart[]] = [[], []];

  /** Takes the next stretch of one line, and returns what both lines have decided by that. */
  add(index: 0 | 1, stretch: LinePart): LinePart[] {
    const [first, second] = this.waiting;
    const own = this.waiting[index];
    const last = own.at(-1);
    if (last?.state === 'available' && stretch.state === 'available') last.endNs = stretch.endNs;
    else own.push(stretch);

    const joined: LinePart[] = [];
    while (first[0] && second[0]) {
      const [one, other] = [first[0], second[0]];
      const endNs = Math.min(one.endNs, other.endNs);
      const worse = badness[one.state] >= badness[other.state] ? one : other;
      const direction = one.state === other.state ? undefined : worse.direction;
      joined.push({ ...worse, endNs, direction });
      if (one.endNs === endNs) first.shift();
      if (other.endNs === endNs) second.shift();
    }
    return joined;
  }
}
