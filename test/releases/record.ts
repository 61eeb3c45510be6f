// Run by `npm run record-release -- COMMIT`. It is a test file because the helpers that it uses
// end their processes and namespaces through vitest's hooks.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { buildRelease, git } from './builds.js';
import { collectYang, plainParts, startLiveParts } from './collect/index.js';
import type { Offer } from './compare.js';
import { configuration } from './network.js';
import { writeOffer, writeRecordFile } from './records.js';

/** Collects until two results in a row agree, so that nothing passing enters the record. */
async function settled(collect: () => Promise<Offer>) {
  let [previous, latest] = [await collect(), await collect()];
  for (let tries = 0; tries < 5 && !isDeepStrictEqual(previous, latest); tries++) {
    [previous, latest] = [latest, await collect()];
  }
  expect(latest).toEqual(previous);
  return latest;
}

/** The series in the tables of a build's manual that `metrics` lacks, or has without a label. */
function missedSeries(build: string, metrics: Offer) {
  const manual = readFileSync(join(build, 'docs/prometheus.md'), 'utf8');
  const rows = manual.matchAll(
    /^\| `((?:twamp|process|nodejs)_\w+)` +\|(?: \w+ +\|([^|]*)\|.*\|)?/gm,
  );
  return [...rows].flatMap(([, name, labels = '']) => {
    const facts = metrics[name];
    if (!facts?.sampled && name !== 'twamp_clock_error_seconds') return name;
    const missed = labels.match(/\w+/g)?.filter((label) => !facts.labels.includes(label)) ?? [];
    return missed.map((label) => `${name}{${label}}`);
  });
}

test('records a release', async () => {
  const release = await git('rev-parse', '--short=7', `${process.env.RELEASE}^{commit}`);
  const build = await buildRelease(release);
  const offers: Record<string, Offer> = { yang: await collectYang(build) };
  for (const [part, collect] of Object.entries(plainParts)) offers[part] = await collect(build);
  const { parts } = await startLiveParts(build);
  for (const [part, collect] of Object.entries(parts)) offers[part] = await settled(collect);
  const advice = 'documented series that the configuration in network.ts does not bring out';
  expect(missedSeries(build, offers.metrics), advice).toEqual([]);

  for (const [part, offer] of Object.entries(offers)) writeOffer(release, part, offer);
  writeRecordFile(release, 'configuration.json', `${JSON.stringify(configuration, null, 2)}\n`);
  console.log(`Wrote test/releases/records/${release}`);
});
