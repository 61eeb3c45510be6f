// Sessions come, are edited and go, with one trouble after another.
import { setTimeout } from 'node:timers/promises';
import { expect } from 'vitest';
import { configurationOf, kinds, type Session } from './documents.js';
import type { Site } from './site.js';
import { troubles } from './troubles.js';

/** Longer than anything that the agents are configured to keep. */
const restMs = 7000;

export class Churn {
  /** How often each thing has happened. */
  readonly done = { sessions: 0 };

  constructor(
    private readonly site: Site,
    private readonly witnesses: Session[],
    private readonly random: () => number,
  ) {}

  /** Every trouble comes once before any comes again, so this may take longer than asked. */
  async runFor(seconds: number, afterRound = () => {}) {
    const endsAt = performance.now() + seconds * 1000;
    do {
      for (const trouble of this.shuffled(Object.keys(troubles))) {
        await this.round(trouble);
        afterRound();
      }
    } while (performance.now() < endsAt);
  }

  /** Leaves only the witnesses. */
  async rest() {
    await this.configure([]);
    await this.allComeUp([]);
    await setTimeout(restMs);
  }

  private async round(trouble: string) {
    const sessions = this.newSessions();
    await this.configure(sessions);
    await this.allComeUp(sessions);
    await troubles[trouble](this.site, this.random);
    const edited = sessions.map((session) =>
      this.random() < 0.5 ? session : { ...session, interval: '0.25' },
    );
    await this.configure(edited);
    await this.allComeUp(edited);
    this.done[trouble] = (this.done[trouble] ?? 0) + 1;
  }

  private newSessions(): Session[] {
    const { far, third } = this.site;
    const addresses = [far.ipv4, far.ipv6, third.ipv4, third.ipv6];
    return [...addresses, ...addresses].flatMap((address) =>
      kinds.map((kind) => {
        const name = `${kind}-${++this.done.sessions}`;
        return { kind, name, address, interval: '0.2', dscp: 0 };
      }),
    );
  }

  private configure(sessions: Session[]) {
    const document = configurationOf([...this.witnesses, ...sessions]);
    return this.site.agent.put('', { 'ietf-restconf:data': document });
  }

  private allComeUp(sessions: Session[]) {
    const notUp = async () => {
      const samples = await this.site.agent.metrics();
      const up = samples.filter(({ name, value }) => name === 'twamp_session_up' && value === 1);
      return [...this.witnesses, ...sessions]
        .map(({ name }) => name)
        .filter((name) => !up.some(({ labels }) => labels.session === name));
    };
    return expect.poll(notUp).toEqual([]);
  }

  private shuffled<T>(items: T[]) {
    const ranked = items.map((item) => ({ item, rank: this.random() }));
    return ranked.sort((one, other) => one.rank - other.rank).map(({ item }) => item);
  }
}
