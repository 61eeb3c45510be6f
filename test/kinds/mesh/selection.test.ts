import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { choosePeers } from '../../../src/kinds/mesh/selection.js';

const fleets = fc.uniqueArray(fc.ipV4(), { minLength: 2, maxLength: 24 });
const limits = fc.integer({ min: 1, max: 30 });

describe('peer selection', () => {
  it('has each of a thousand nodes probe 16, and be probed by 16', () => {
    const fleet = Array.from({ length: 1000 }, (_, n) => `2001:db8::${n}`);
    const probed = new Map<string, number>();
    for (const own of fleet) {
      const peers = choosePeers(own, fleet, 16);
      expect(peers).toHaveLength(16);
      for (const peer of peers) probed.set(peer, (probed.get(peer) ?? 0) + 1);
    }
    expect([...probed.values()]).toEqual(fleet.map(() => 16));
  });

  it('takes as many as it may, each once, and never itself', () => {
    fc.assert(
      fc.property(fleets, limits, (fleet, most) => {
        const peers = choosePeers(fleet[0], [...fleet, ...fleet], most);
        expect(new Set(peers).size).toBe(Math.min(most, fleet.length - 1));
        expect(peers).not.toContain(fleet[0]);
      }),
    );
  });

  it('depends neither on the order of the list nor on being listed', () => {
    fc.assert(
      fc.property(fleets, limits, ([own, ...others], most) => {
        expect(choosePeers(own, others.toReversed(), most)).toEqual(
          choosePeers(own, [own, ...others], most),
        );
      }),
    );
  });

  it('changes only for a node that comes or goes, and the one that it displaces', () => {
    fc.assert(
      fc.property(fleets, limits, ([own, newcomer, ...others], most) => {
        const before = choosePeers(own, others, most);
        const after = choosePeers(own, [newcomer, ...others], most);
        expect(after.filter((peer) => peer !== newcomer && !before.includes(peer))).toEqual([]);
        expect(before.filter((peer) => !after.includes(peer)).length).toBeLessThanOrEqual(1);
      }),
    );
  });
});
