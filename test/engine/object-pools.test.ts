import { expect, test } from 'vitest';
import { Accumulator } from '../../src/stats/aggregate/accumulator.js';
import { Sample } from '../../src/stats/common/sample.js';
import { blankReply } from '../../src/stats/index.js';
import { SentProbe } from '../../src/stats/recording/sent-probes.js';

/** Changes every plain field, so that a field which a reset forgets shows. */
function spoil(object, kept = []) {
  for (const [name, value] of Object.entries(object)) {
    if (kept.includes(name)) continue;
    if (typeof value === 'object') spoil(value, kept);
    else object[name] = typeof value === 'boolean' ? !value : 12_345;
  }
}

test('a probe from the pool is as new, except for what the recorder fills in', () => {
  const filledIn = ['interval', 'index', 'sequence', 'sentAt', 't1Seconds', 't1Nanos'];
  const interval = new Accumulator({});
  const probe = SentProbe.in(interval);
  const fresh = { ...probe };
  spoil(probe, filledIn);
  probe.sample = undefined;
  probe.release();
  expect(SentProbe.in(interval)).toBe(probe);
  expect({ ...probe }).toEqual(fresh);
});

test('a sample from the pool is as new', () => {
  const take = () => Sample.of({ source: 'user' }, blankReply(), { lossTimeoutNs: 1e9 });
  const sample = take();
  const fresh = { ...sample };
  spoil(sample);
  sample.release();
  expect(take()).toBe(sample);
  expect({ ...sample }).toEqual(fresh);
});

test('an accumulator that is reset is as new', () => {
  const accumulator = new Accumulator({});
  spoil(accumulator, ['exactLimit', 'values']);
  accumulator.reset();
  expect(accumulator).toEqual(new Accumulator({}));
});
