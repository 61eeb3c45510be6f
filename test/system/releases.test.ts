// The parts that need neither root nor tools are in test/releases/offers.test.ts.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { checkout } from '../releases/builds.js';
import { collectYang, startLiveParts } from '../releases/collect/index.js';
import { lacksNetwork } from '../releases/network.js';
import { breaksOf, releases } from '../releases/records.js';
import { lacks } from '../support/tools.js';

const breaksOfAll = (part: string, offer) =>
  releases.flatMap((release) =>
    breaksOf(release, part, offer).map((sentence) => `${release}: ${sentence}`),
  );

describe.skipIf(lacks('yanglint'))('the model', () => {
  it('has every node of every release', async () => {
    expect(breaksOfAll('yang', await collectYang(checkout))).toEqual([]);
  });
});

describe.skipIf(lacksNetwork())('a running agent', () => {
  let live;
  beforeAll(async () => void (live = await startLiveParts(checkout)));
  afterAll(() => live?.stop());

  // On a busy host a session may be down for a moment, and lack some figures. A real break is there
  // at every try.
  it.each(['routes', 'metrics', 'outputs'])('has the %s of every release', async (part) => {
    let breaks;
    for (let tries = 0; tries < 3 && breaks?.length !== 0; tries++) {
      if (tries > 0) await new Promise((resolve) => setTimeout(resolve, 2000));
      breaks = breaksOfAll(part, await live.parts[part]());
    }
    expect(breaks).toEqual([]);
  });
});
