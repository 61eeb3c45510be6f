import { lookup } from 'node:dns/promises';
import { bareHost, familyOf, type Family } from './address.js';
import { Backoff } from './backoff.js';
import { reasonOf } from './log.js';
import { pause } from './pause.js';

/** Where a host is now. While name servers fail, it holds the problem and the last known address. */
export interface Resolution {
  address?: string;
  problem?: string;
}

/** Gives every address of a name, or throws an error with a `code` as `dns.lookup` does. */
export type Lookup = (name: string, family?: Family) => Promise<string[]>;
type Listener = (resolution: Resolution) => void;

interface FollowedName {
  listeners: Set<Listener>;
  unfollowed: AbortController;
  latest?: Resolution;
}

const systemLookup: Lookup = async (name, family) => {
  const answers = await lookup(name, { all: true, family: family && Number(family.at(-1)) });
  return answers.map(({ address }) => bareHost(address));
};

/** Follows host names as they move. Sessions that share a name share its look-ups. */
export class Resolver {
  private readonly names = new Map<string, FollowedName>();

  constructor(
    readonly lookup: Lookup = systemLookup,
    private readonly refreshMs = 10_000,
  ) {}

  /** Calls the listener with the first answer (at once if known) and each change. Returns its undo. */
  follow(host: string, family: Family | undefined, listener: Listener): () => void {
    if (familyOf(host)) {
      listener({ address: bareHost(host) });
      return () => {};
    }
    const key = `${family} ${host}`;
    const followed = this.names.get(key) ?? this.begin(key, host, family);
    followed.listeners.add(listener);
    if (followed.latest) listener(followed.latest);
    return () => {
      if (!followed.listeners.delete(listener) || followed.listeners.size > 0) return;
      followed.unfollowed.abort();
      this.names.delete(key);
    };
  }

  private begin(key: string, name: string, family?: Family): FollowedName {
    const followed = { listeners: new Set<Listener>(), unfollowed: new AbortController() };
    this.names.set(key, followed);
    void this.refresh(followed, name, family);
    return followed;
  }

  private async refresh(followed: FollowedName, name: string, family?: Family): Promise<void> {
    const { signal } = followed.unfollowed;
    const backoff = new Backoff(Math.min(1000, this.refreshMs), this.refreshMs);
    while (!signal.aborted) {
      const previous = followed.latest;
      const next = await this.resolve(name, family, previous?.address);
      followed.latest = next;
      if (next.address !== previous?.address || next.problem !== previous?.problem) {
        for (const listener of followed.listeners) listener(next);
      }
      if (!next.problem) backoff.reset();
      await pause(next.problem ? backoff.next() : this.refreshMs, signal);
    }
  }

  private async resolve(name: string, family?: Family, known?: string): Promise<Resolution> {
    try {
      const addresses = await this.lookup(name, family);
      // Round-robin answers must not move a session that is doing well where it is.
      return { address: known && addresses.includes(known) ? known : addresses[0] };
    } catch (error) {
      const isGone = (error as NodeJS.ErrnoException).code === 'ENOTFOUND';
      return { address: isGone ? undefined : known, problem: cannotResolve(name, error, family) };
    }
  }
}

export const cannotResolve = (name: string, error: unknown, family?: Family): string =>
  `cannot resolve ${name}: ${explain(error, family)}`;

function explain(error: unknown, family?: Family): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOTFOUND') return `it has no ${family ? `IPv${family.at(-1)} ` : ''}address`;
  return code === 'EAI_AGAIN' ? 'no name server answered' : reasonOf(error);
}
