import { beforeEach, describe, expect, onTestFailed, test } from 'vitest';
import { sumOf } from '../../test/support/agent.js';
import { lacksNamespaces } from '../../test/support/namespace.js';
import { seededRandom } from '../../test/support/random.js';
import { lacks } from '../../test/support/tools.js';
import { Churn } from './churn.js';
import { footprintOf, residentBytesOf } from './footprint.js';
import { buildSite, type Site } from './site.js';
import { keepTruth, witnessesOf } from './truth.js';

const seconds = Number(process.env.SOAK_SECONDS ?? 30);
const seed = Number(process.env.SOAK_SEED ?? 1);
if (!(seconds > 0) || !Number.isInteger(seed)) {
  throw new Error('SOAK_SECONDS must be a positive number, and SOAK_SEED a whole one');
}

const mebibyte = 2 ** 20;
const roles = ['agent', 'steady'] as const;

// Allowances do not grow with the length of the run, so a longer one finds a smaller leak.
const allowed = { series: 10, descriptors: 8, databaseBytes: 64 * 1024 };
const plainClasses = ['Object', 'Array', 'Function', 'system / Context'];
const allowedInstances = (name: string) => (plainClasses.includes(name) ? 1500 : 200);

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl', 'cc'))(`seed ${seed}`, () => {
  const resident = { agent: [], steady: [] };
  let site: Site, churn: Churn, truthOf, early, late;

  async function footprintsAtRest() {
    await churn.rest();
    const [agent, steady] = await Promise.all(roles.map((role) => footprintOf(site[role])));
    return { agent, steady };
  }

  // Once the run has broken off there is nothing to judge.
  beforeEach(({ skip }) => skip(Boolean(site && !late)));

  test('every session comes up again after every trouble', async () => {
    site = await buildSite();
    onTestFailed(() => console.log(site.agent.logs().slice(-30)));
    const witnesses = witnessesOf(site);
    truthOf = keepTruth(site, witnesses);
    churn = new Churn(site, witnesses, seededRandom(seed));

    // A heap snapshot swells its process for good, so resident memory is watched before the first.
    await churn.runFor(seconds / 2, () => {
      for (const role of roles) resident[role].push(residentBytesOf(site[role]));
    });
    early = await footprintsAtRest();
    await churn.runFor(seconds / 2);
    late = await footprintsAtRest();
    for (const { name } of witnesses) await site.agent.invoke('stop-session', { name });
    console.log(churn.done);
  });

  describe.each(roles)('%s', (role) => {
    function expectFlat(what: string, before: number, after: number, allowance: number) {
      console.log(`${role}, ${what}: ${before} -> ${after}`);
      expect(after - before).toBeLessThanOrEqual(allowance);
    }

    test.each(Object.entries(allowed))('%s stay flat', (what, allowance) => {
      expectFlat(what, early[role][what], late[role][what], allowance);
    });

    test('resident memory stays flat once it has warmed up', () => {
      const third = Math.ceil(resident[role].length / 3);
      const [middle, last] = [resident[role].slice(third, -third), resident[role].slice(-third)];
      expectFlat('resident bytes', median(middle), median(last), 32 * mebibyte);
    });

    test.each(['main', 'engine-0'])('the heap of %s stays flat', (thread) => {
      const [before, after] = [early, late].map((all) => all[role].heaps.get(thread));
      const grown = [...after.instances]
        .map(([name, count]) => [name, count - (before.instances.get(name) ?? 0)])
        .filter(([name, growth]) => growth > allowedInstances(name));
      expect(grown).toEqual([]);
      expectFlat(`${thread} heap bytes`, before.bytes, after.bytes, mebibyte);
    });
  });

  async function reportedCountsOf(session: string) {
    const samples = await site.agent.metrics();
    const count = (what: string, labels = {}) =>
      sumOf(samples, `twamp_packets_${what}_total`, { session, ...labels }) ?? 0;
    return {
      sent: count('sent'),
      received: count('received'),
      late: count('late'),
      lost: count('lost'),
      forward: count('lost', { direction: 'forward' }),
      reverse: count('lost', { direction: 'reverse' }),
      unexplained: count('host_dropped') + count('duplicate') + count('invalid'),
    };
  }

  test.each(['twamp', 'keyed', 'twamp-light', 'stamp', 'mesh'])(
    'the counts of %s equal nftables’ own',
    async (kind) => {
      const name = `witness-${kind}`;
      const undecided = ({ sent, received, lost }) => sent - received - lost;
      await expect.poll(async () => undecided(await reportedCountsOf(name))).toBe(0);
      const [reported, { sent, arrived, returned }] = [await reportedCountsOf(name), truthOf(name)];
      console.log(name, JSON.stringify({ reported, truth: { sent, arrived, returned } }));

      expect(reported).toMatchObject({ sent, received: returned - reported.late, unexplained: 0 });
      // Loss whose direction is not proven in time stays unknown.
      expect(reported.forward).toBeLessThanOrEqual(sent - arrived);
      expect(reported.reverse).toBeLessThanOrEqual(arrived - returned);
      expect(Math.min(reported.forward, reported.reverse)).toBeGreaterThan(0);
    },
  );

  // A clock step ends an OWAMP test session, and its last packets then have no known fate.
  test('OWAMP counts no loss and no arrival that nftables did not see', async () => {
    const [reported, truth] = [await reportedCountsOf('witness-owamp'), truthOf('witness-owamp')];
    console.log('witness-owamp', JSON.stringify({ reported, truth }));
    expect(reported.forward).toBeLessThanOrEqual(truth.sent - truth.arrived);
    expect(reported.reverse).toBeLessThanOrEqual(truth.sentBack - truth.returned);
    expect(reported.received).toBeLessThanOrEqual(truth.arrived + truth.returned);
    expect(Math.min(reported.forward, reported.reverse)).toBeGreaterThan(0);
  });
});
