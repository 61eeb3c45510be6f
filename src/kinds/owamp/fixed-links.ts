import { isDeepStrictEqual } from 'node:util';
import { memberPollMs } from '../../control/index.js';
import type { MemberLink } from '../../engine/index.js';
import type { GroupMember } from '../../session/lag/group.js';
import {
  holdDownMs,
  LagRoute,
  workingLinks,
  type LagContext,
} from '../../session/lag/lag-route.js';
import type { Measurement } from '../../session/results/index.js';

/**
 * The member links of one attempt. OWAMP fixes them when it requests its sessions, so this class
 * calls `restart` when a link goes, or when a new link has been up for the hold-down time.
 */
export class FixedLinks {
  readonly links: MemberLink[];
  private members: GroupMember[];
  private readonly timer: NodeJS.Timeout;
  private hasBegun = false;
  private moreLinksSinceMs: number | undefined;

  /** Throws if no link works. */
  static async open(
    context: LagContext,
    peer: string,
    source: string | undefined,
    measurement: Measurement,
    restart: () => void,
  ): Promise<FixedLinks> {
    return new FixedLinks(
      await new LagRoute(context, peer, source).awaitNextHop(),
      measurement,
      restart,
    );
  }

  private constructor(
    private readonly route: LagRoute,
    private readonly measurement: Measurement,
    restart: () => void,
  ) {
    this.members = route.members();
    this.links = workingLinks(this.members);
    this.timer = setInterval(() => {
      if (this.hasChanged()) restart();
    }, memberPollMs);
  }

  /** The Measurement of a link whose packets are about to flow. */
  measurementOf(name = ''): Measurement | undefined {
    this.hasBegun = true;
    return this.splitMeasurement().get(name);
  }

  close(): void {
    clearInterval(this.timer);
  }

  private hasChanged(): boolean {
    let links: MemberLink[];
    try {
      this.members = this.route.members();
      links = workingLinks(this.members);
    } catch {
      // The next attempt meets the same error, and reports it.
      return true;
    }
    const isKept = (link: MemberLink): boolean =>
      links.some((each) => isDeepStrictEqual(each, link));
    if (!this.links.every(isKept)) return true;
    if (this.hasBegun) this.splitMeasurement();
    const nowMs = performance.now();
    this.moreLinksSinceMs =
      links.length > this.links.length ? (this.moreLinksSinceMs ?? nowMs) : undefined;
    return nowMs - (this.moreLinksSinceMs ?? nowMs) >= holdDownMs;
  }

  private splitMeasurement(): ReadonlyMap<string, Measurement> {
    const byLink = this.measurement.splitByLink(this.members.map(({ name }) => name));
    for (const { name, problem } of this.members) {
      if (problem) byLink.get(name)?.unreachable(problem);
    }
    return byLink;
  }
}
