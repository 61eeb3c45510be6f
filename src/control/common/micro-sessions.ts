// What a server needs for micro sessions (RFC 9533), whichever protocol asks for them.
import type { MemberLink } from '../../engine/index.js';
import type { Endpoint } from '../../socket/index.js';
import { Accept } from '../../wire/control/accept.js';
import type { Release } from './admission.js';
import { Refusal } from './errors.js';

/** How often a link aggregation group is polled for members that have joined or left. */
export const memberPollMs = 500;

/** The most member links that one set of micro sessions may use. */
export const maxMemberLinks = 64;

/** Each set adds a filter that every frame on a member link must pass, so sets are limited. */
const maxSets = 64;

export interface MemberPolicy {
  /**
   * The current members of the group that connects two addresses. Throws if there is no such group.
   */
  linksBetween(local: Endpoint, peer: Endpoint): MemberLink[];
}

interface MicroSessionReflector {
  setMembers(links: readonly MemberLink[]): Promise<void>;
  close(): Promise<void>;
}

/** Limits one server's sets of micro sessions. A set is one request, served on each member link. */
export class MicroSessionSets {
  private sets = 0;

  constructor(private readonly policy: () => MemberPolicy) {}

  /** Reserves room for one more set, or throws a `Refusal`. */
  claim(): Release {
    if (this.sets >= maxSets) {
      const message = `${maxSets} sets of micro sessions are running already`;
      throw new Refusal('session-limit', message, Accept.temporaryLimit);
    }
    this.sets++;
    return () => void this.sets--;
  }

  /**
   * Claims a set, and keeps `reflector` on the group's current members until released. On failure,
   * closes `reflector` and throws a `Refusal`.
   */
  async follow(
    local: Endpoint,
    peer: Endpoint,
    reflector: MicroSessionReflector,
  ): Promise<Release> {
    const updateMembers = async (): Promise<void> =>
      reflector.setMembers(this.policy().linksBetween(local, peer));
    let release: Release | undefined;
    try {
      release = this.claim();
      await updateMembers();
    } catch (error) {
      release?.();
      await reflector.close();
      throw error instanceof Refusal ? error : refusalOfMicroSessions(error as Error);
    }
    // Errors are ignored: a group that has lost its last link, or its route, may recover.
    const timer = setInterval(() => void updateMembers().catch(() => {}), memberPollMs);
    return () => {
      clearInterval(timer);
      release();
    };
  }
}

export function refusalOfMicroSessions({ code, message }: NodeJS.ErrnoException): Refusal {
  const isShortage = code === 'EMFILE' || code === 'ENFILE';
  const accept = isShortage ? Accept.temporaryLimit : Accept.notSupported;
  return new Refusal('no-micro-sessions', `it asked for micro sessions, but ${message}`, accept);
}
