import { isDeepStrictEqual } from 'node:util';
import { memberPollMs } from '../../control/index.js';
import type { MemberLink } from '../../engine/index.js';
import type { Context } from '../context.js';
import type { Measurement } from '../measurement/index.js';
import type { Member } from './group.js';
import { holdDownMs, Way, workingLinks } from './way.js';

/** The links of a stream that cannot change them under way, as OWAMP's: it has to begin anew. */
export class SteadyLinks {
  readonly links: MemberLink[];
  private members: Member[];
  private readonly timer: NodeJS.Timeout;
  private hasBegun = false;
  private moreSince: number | undefined;

  /** Throws if no link works. */
  static async open(
    context: Pick<Context, 'linkGroups'>,
    peer: string,
    source: string | undefined,
    measurement: Measurement,
    beginAnew: () => void,
  ): Promise<SteadyLinks> {
    return new SteadyLinks(await new Way(context, peer, source).settled(), measurement, beginAnew);
  }

  private constructor(
    private readonly way: Way,
    private readonly measurement: Measurement,
    beginAnew: () => void,
  ) {
    this.members = way.members();
    this.links = workingLinks(this.members);
    this.timer = setInterval(() => {
      if (this.hasChanged()) beginAnew();
    }, memberPollMs);
  }

  /** For a link whose packets are about to flow. */
  measurementOf(name = ''): Measurement | undefined {
    this.hasBegun = true;
    return this.show().get(name);
  }

  close(): void {
    clearInterval(this.timer);
  }

  private hasChanged(): boolean {
    let links: MemberLink[];
    try {
      this.members = this.way.members();
      links = workingLinks(this.members);
    } catch {
      // The next try meets the same error, and reports it.
      return true;
    }
    const isKept = (link: MemberLink): boolean =>
      links.some((each) => isDeepStrictEqual(each, link));
    if (!this.links.every(isKept)) return true;
    if (this.hasBegun) this.show();
    const now = performance.now();
    this.moreSince = links.length > this.links.length ? (this.moreSince ?? now) : undefined;
    return now - (this.moreSince ?? now) >= holdDownMs;
  }

  private show(): ReadonlyMap<string, Measurement> {
    const books = this.measurement.split(this.members.map(({ name }) => name));
    for (const { name, problem } of this.members) {
      if (problem) books.get(name)?.unreachable(problem);
    }
    return books;
  }
}
