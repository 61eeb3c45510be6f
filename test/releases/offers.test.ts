// The parts that need root or tools are in test/system/releases.test.ts.
import { describe, expect, it } from 'vitest';
import { checkout } from './builds.js';
import { plainParts } from './collect/index.js';
import { breaksOf, releases } from './records.js';

it('has a record of the first release', () => expect(releases).toContain('1f0007c'));

describe.each(releases)('what release %s offers', (release) => {
  it.each(Object.keys(plainParts))('is all still there: %s', async (part) => {
    expect(breaksOf(release, part, await plainParts[part](checkout))).toEqual([]);
  });
});
