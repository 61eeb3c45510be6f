import { lookup } from 'node:dns/promises';
import { bareHost, familyOf, type IpFamily } from '../common/address.js';
import { Backoff, pause } from '../common/backoff.js';
import { reasonOf } from '../common/log.js';

/**
 * Where a host is now. While name servers fail, it holds the problem and the last known address.
 */
export interface Resolution {
  address?: string;
  problem?: string;
}

/** Gives every address of a name, or throws an error with a `code` as `dns.lookup` does. */
export type Lookup = (name: string, family?: IpFamily) => Promise<string[]>;
type ResolutionListener = (resolution: Resolution) => void;

interface WatchedName {
  listeners: Set<ResolutionListener>;
  unwatched: AbortController;
  latest?: Resolution;
}

/** Without an address nothing is measured, so the wait for the next look-up is short. */
const longestWaitWithoutAddressMs = 1000;

const systemLookup: Lookup = async (name, family) => {
  const answers = await lookup(name, { all: true, family: family && Number(family.at(-1)) });
  return answers.map(({ address }) => bareHost(address));
};

/**
 * Looks host names up again and again, as their addresses may change. Sessions that share a name
 * share its look-ups.
 */
export class Resolver {
  private readonly names = new Map<string, WatchedName>();

  constructor(
    readonly lookup: Lookup = systemLookup,
    private readonly refreshMs = 10_000,
  ) {}

  /**
   * Calls the listener with the first answer (at once if known) and with each change. Returns a
   * function that stops watching.
   */
  watch(host: string, family: IpFamily | undefined, listener: ResolutionListener): () => void {
    if (familyOf(host)) {
      listener({ address: bareHost(host) });
      return () => {};
    }
    const key = `${family} ${host}`;
    const watched = this.names.get(key) ?? this.begin(key, host, family);
    watched.listeners.add(listener);
    if (watched.latest) listener(watched.latest);
    return () => {
      if (!watched.listeners.delete(listener) || watched.listeners.size > 0) return;
      watched.unwatched.abort();
      this.names.delete(key);
    };
  }

  private begin(key: string, name: string, family?: IpFamily): WatchedName {
    const watched = {
      listeners: new Set<ResolutionListener>(),
      unwatched: new AbortController(),
    };
    this.names.set(key, watched);
    void this.refresh(watched, name, family);
    return watched;
  }

  private async refresh(watched: WatchedName, name: string, family?: IpFamily): Promise<void> {
    const { signal } = watched.unwatched;
    const backoff = new Backoff(Math.min(1000, this.refreshMs), this.refreshMs);
    while (!signal.aborted) {
      const previous = watched.latest;
      const next = await this.resolve(name, family, previous?.address);
      watched.latest = next;
      if (next.address !== previous?.address || next.problem !== previous?.problem) {
        for (const listener of watched.listeners) listener(next);
      }
      if (!next.problem) backoff.reset();
      const waitMs = next.problem ? backoff.nextMs() : this.refreshMs;
      await pause(next.address ? waitMs : Math.min(waitMs, longestWaitWithoutAddressMs), signal);
    }
  }

  private async resolve(name: string, family?: IpFamily, known?: string): Promise<Resolution> {
    try {
      const addresses = await this.lookup(name, family);
      // Round-robin answers must not move a session away from an address that is still listed.
      return { address: known && addresses.includes(known) ? known : addresses[0] };
    } catch (error) {
      const isGone = (error as NodeJS.ErrnoException).code === 'ENOTFOUND';
      return { address: isGone ? undefined : known, problem: cannotResolve(name, error, family) };
    }
  }
}

export const cannotResolve = (name: string, error: unknown, family?: IpFamily): string =>
  `cannot resolve ${name}: ${explain(error, family)}`;

function explain(error: unknown, family?: IpFamily): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOTFOUND') return `it has no ${family ? `IPv${family.at(-1)} ` : ''}address`;
  return code === 'EAI_AGAIN' ? 'no name server answered' : reasonOf(error);
}
