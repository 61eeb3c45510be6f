// What a server needs for micro sessions (RFC 9533), whichever protocol asks for them.
import type { MemberLink } from '../engine/index.js';
import type { Endpoint } from '../socket/index.js';
import { Accept } from '../wire/control/accept.js';
import type { Release } from './admission.js';
import { Refusal } from './errors.js';

/** How often a group is looked at, for links that have come or gone. */
export const memberPollMs = 500;

export const mostMembers = 64;

/** Every frame of a member link passes the filter of each set, so there may be only so many. */
const mostSets = 64;

export interface MemberPolicy {
  /** The links of the group between two addresses, as they are now. Throws if there is no group. */
  linksBetween(local: Endpoint, peer: Endpoint): MemberLink[];
}

interface OnMembers {
  setMembers(links: readonly MemberLink[]): Promise<void>;
  close(): Promise<void>;
}

/** One server's sets of micro sessions. */
export class MemberWatch {
  private sets = 0;

  constructor(private readonly policy: () => MemberPolicy) {}

  /** Counts one more set, or throws a Refusal. */
  claim(): Release {
    if (this.sets >= mostSets) {
      const message = `${mostSets} sets of micro sessions are running already`;
      throw new Refusal('session-limit', message, Accept.temporaryLimit);
    }
    this.sets++;
    return () => void this.sets--;
  }

  /** Keeps a set on the links that its group has, until released; or closes it, and throws a Refusal. */
  async follow(local: Endpoint, peer: Endpoint, task: OnMembers): Promise<Release> {
    const review = async (): Promise<void> =>
      task.setMembers(this.policy().linksBetween(local, peer));
    let release: Release | undefined;
    try {
      release = this.claim();
      await review();
    } catch (error) {
      release?.();
      await task.close();
      throw error instanceof Refusal ? error : microRefusal(error as Error);
    }
    // A group that has lost its last link, or its route, may yet get one back.
    const timer = setInterval(() => void review().catch(() => {}), memberPollMs);
    return () => {
      clearInterval(timer);
      release();
    };
  }
}

export function microRefusal({ code, message }: NodeJS.ErrnoException): Refusal {
  const isShortage = code === 'EMFILE' || code === 'ENFILE';
  const accept = isShortage ? Accept.temporaryLimit : Accept.notSupported;
  return new Refusal('no-micro-sessions', `it asked for micro sessions, but ${message}`, accept);
}
