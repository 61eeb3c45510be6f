import { describe, expect, test } from 'vitest';
import { lightReply, scriptedPeer } from '../support/probes.js';
import { withEachDriver } from './drivers.js';

const count = 12;

/** What the path does to a probe, by its number, or to the nth repeat of any probe (`repeat1`). */
type Fates = Record<
  string,
  'lost out' | 'lost back' | 'doubled out' | 'doubled back' | 'slow back'
>;

/** A reflector and the path to it. `repeats` are the numbers that came for a second time. */
async function reflector(numbering: 'own' | 'copied', fates: Fates) {
  const seen = new Set<number>();
  const repeats: number[] = [];
  let slow: Buffer[] = [];
  let replies = 0;
  const { peer } = await scriptedPeer((request) => {
    const sequence = request.readUInt32BE();
    const fate = fates[seen.has(sequence) ? `repeat${repeats.push(sequence)}` : sequence];
    seen.add(sequence);
    if (fate === 'lost out') return [];
    const answer = () => lightReply(request, numbering === 'own' ? replies++ : sequence);
    const reply = answer();
    if (fate === 'slow back') slow = [reply];
    if (fate === 'slow back' || fate === 'lost back') return [];
    if (fate === 'doubled out') return [reply, answer()];
    return fate === 'doubled back' ? [reply, reply] : [reply, ...slow.splice(0)];
  });
  return { peer, repeats };
}

withEachDriver(({ run }) => {
  async function measure(numbering, fates: Fates, { lossTimeout = 0.5, ...stream } = {}) {
    const { peer, repeats } = await reflector(numbering, fates);
    const schedule = { kind: 'burst', size: count, headway: 60, spacing: 0.004 };
    const { total, sender } = await run(
      { peer, count, schedule, checksNumbering: true, ...stream },
      { stateful: true, lossTimeout },
    );
    const summary = total();
    expect([summary.counts.sent, sender.counters.sentPackets]).toEqual([count, count]);
    expect(summary.counts).toMatchObject({ invalid: 0, late: 0, hostDropped: 0 });
    const { forward, reverse, unattributedLost: unknown } = summary;
    return { ...summary, lost: [forward.lost, reverse.lost, unknown], repeats: repeats.length };
  }

  const all = (fate, ...probes) => Object.fromEntries(probes.map((probe) => [probe, fate]));

  describe('a reflector’s numbering', () => {
    test('gives a direction only once it is shown to be the reflector’s own', async () => {
      const unanswered = all('lost back', 'repeat1', 'repeat2', 'repeat3', 'repeat4');
      const cases = {
        clean: measure('copied', {}),
        copiedOut: measure('copied', all('lost out', 3, 4, 8)),
        copiedBack: measure('copied', all('lost back', 0, 4, 8)),
        copiedAndSilent: measure('copied', { 3: 'lost out', ...unanswered }),
        ownOut: measure('own', all('lost out', 3, 4, 8)),
        ownBack: measure('own', all('lost back', 0, 4, 8)),
        ownBoth: measure('own', { 1: 'lost back', 9: 'lost out' }),
        answerLost: measure('own', all('lost back', 2, 4, 6, 'repeat1')),
        repeatLost: measure('own', { 10: 'lost back', repeat1: 'lost out' }),
        told: measure('copied', all('lost out', 3), { checksNumbering: false }),
        copiedCopy: measure('copied', { 3: 'doubled out', 6: 'slow back' }),
        ownCopy: measure('own', { 3: 'doubled back' }),
        ownSlow: measure('own', { 6: 'slow back' }),
      };
      const names = Object.keys(cases);
      const found = Object.fromEntries(
        (await Promise.all(Object.values(cases))).map((result, index) => [names[index], result]),
      );
      const noCopies = { counts: { duplicate: 0 } };
      const noOrder = { duplicates: undefined, reordered: undefined };
      expect(found).toMatchObject({
        clean: { lost: [0, 0, 0], repeats: 0 },
        copiedOut: { lost: [0, 0, 3], ...noCopies },
        copiedBack: { lost: [0, 0, 3], ...noCopies },
        copiedAndSilent: { lost: [0, 0, 1], repeats: 4 },
        ownOut: { lost: [3, 0, 0], repeats: 0 },
        ownBack: { lost: [0, 3, 0], ...noCopies, forward: { duplicates: 0, reordered: 0 } },
        ownBoth: { lost: [1, 1, 0], ...noCopies },
        answerLost: { lost: [0, 3, 0], ...noCopies },
        repeatLost: { lost: [0, 1, 0], ...noCopies },
        told: { lost: [0, 1, 0], repeats: 0 },
        copiedCopy: {
          roundTrip: { duplicates: 1, reordered: 1 },
          forward: noOrder,
          reverse: noOrder,
        },
        ownCopy: { forward: { duplicates: 0 }, reverse: { duplicates: 1 } },
        ownSlow: { lost: [0, 0, 0], forward: { reordered: 0 }, reverse: { reordered: 1 } },
      });
    });
  });
});
