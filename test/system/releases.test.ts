// The parts that need neither root nor tools are in test/releases/offers.test.ts.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { checkout } from '../releases/builds.js';
import { collectYang, startLiveParts } from '../releases/collect/index.js';
import { findBreaks } from '../releases/compare.js';
import { lacksNetwork } from '../releases/network.js';
import { breaksOf, releases } from '../releases/records.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const breaksOfAll = (part: string, offer) =>
  releases.flatMap((release) =>
    breaksOf(release, part, offer).map((sentence) => `${release}: ${sentence}`),
  );

describe.skipIf(lacks('yanglint'))('the model', () => {
  it('has every node of every release', async () => {
    expect(breaksOfAll('yang', await collectYang(checkout))).toEqual([]);
  });

  it('is seen to break when a node goes or changes its meaning', async () => {
    const changed = scratchFolder();
    cpSync(join(checkout, 'yang'), join(changed, 'yang'), { recursive: true });
    const deviate = (leaf: string, how: string) =>
      `deviation /ta:agent/ta:mesh/ta:${leaf} { deviate ${how} }`;
    writeFileSync(
      join(changed, 'yang/worse.yang'),
      `module worse {
        yang-version 1.1; namespace "urn:worse"; prefix w; import twamp-agent { prefix ta; }
        ${deviate('key-id', 'add { mandatory true; }')}
        ${deviate('max-peers', 'replace { type uint16 { range "1..99"; } default 3; }')}
        ${deviate('repeat-interval', 'replace { units minutes; }')}
        ${deviate('thresholds', 'not-supported;')}
      }`,
    );
    const breaks = findBreaks(await collectYang(checkout), await collectYang(changed));
    expect(
      breaks.map((sentence) => sentence.replace('/twamp-agent:agent/mesh/', '')).sort(),
    ).toEqual([
      'key-id changed its mandatory from none to true',
      'max-peers changed its default from "16" to "3"',
      'max-peers changed its range from "1..65535" to "1..99"',
      'repeat-interval changed its units from "seconds" to "minutes"',
      'thresholds is gone',
    ]);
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
