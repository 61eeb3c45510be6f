import { describe, expect, it } from 'vitest';
import { addMembers } from './collect/outputs.js';
import { findBreaks, withoutCorrections } from './compare.js';
import { breaksOf, readRecordFile } from './records.js';

const change = (released, current) => findBreaks({ x: released }, { x: current });

describe('the comparison with a release', () => {
  it.each([
    [{ type: 'uint32' }, { type: 'uint64' }, 'changed its type from "uint32" to "uint64"'],
    [{ units: 'seconds' }, { units: 'ms' }, 'changed its units from "seconds" to "ms"'],
    [{ short: '-c' }, {}, 'changed its short from "-c" to none'],
    [{ default: '1' }, { default: '2' }, 'changed its default from "1" to "2"'],
    [{}, { default: '2' }, 'changed its default from none to "2"'],
    [{ config: true }, {}, 'changed its config from true to none'],
    [{}, { mandatory: true }, 'changed its mandatory from none to true'],
    [{}, { patterns: ['a*'] }, 'changed its patterns from none to ["a*"]'],
    [{}, { choices: ['a'] }, 'changed its choices from none to ["a"]'],
    [{ choices: ['a', 'b'] }, { choices: ['a'] }, 'lost b from its choices'],
    [{ labels: ['a', 'b'] }, { labels: ['b', 'c'] }, 'lost a from its labels'],
    [{ buckets: ['1'] }, { buckets: ['1', '2'] }, 'changed its buckets from ["1"] to ["1","2"]'],
  ])('refuses %j becoming %j', (released, current, sentence) => {
    expect(change(released, current)).toEqual([`x ${sentence}`]);
  });

  it.each([
    ['1..10', '2..10'],
    ['1..10', '1..4 | 6..10'],
    ['1 | 5', '1'],
    ['0.1..Infinity', '0.2..Infinity'],
    ['0..18446744073709551615', '0..18446744073709551614'],
    [undefined, '1..10'],
  ])('refuses the range %s becoming %s, and allows the reverse', (wide, narrow) => {
    expect(change({ range: wide }, { range: narrow })).toHaveLength(1);
    expect(change({ range: narrow }, { range: wide })).toEqual([]);
  });

  it.each([
    [{}, { short: '-c', variable: 'COUNT' }],
    [{ labels: ['a'] }, { labels: ['b', 'a'] }],
    [{ choices: ['a'] }, { choices: ['a', 'b'] }],
    [{ choices: ['a'] }, {}],
    [{ mandatory: true, patterns: ['a*'] }, {}],
  ])('allows %j to become %j', (released, current) => {
    expect(change(released, current)).toEqual([]);
  });

  it('names only the top of a subtree that is gone', () => {
    expect(findBreaks({ a: {}, 'a/b': {}, 'a/b/c': {} }, { a: {} })).toEqual(['a/b is gone']);
  });

  it('allows a new mandatory node only inside a new optional one', () => {
    const mandatory = { mandatory: true };
    const current = { a: {}, 'a/b': mandatory, 'a/c': {}, 'a/c/d': mandatory };
    expect(findBreaks({ a: {} }, current)).toEqual(['a/b is new and mandatory']);
  });

  it('sees a JSON member go, or change its type', () => {
    const [released, current] = [{}, {}];
    addMembers(released, 'out', { rows: [{ count: '1' }, { delay: 0.5 }] });
    addMembers(current, 'out', { rows: [{ count: 1, added: true }] });
    expect(findBreaks(released, current)).toEqual([
      'out/rows/*/count lost string from its types',
      'out/rows/*/delay is gone',
    ]);
  });

  it.each([
    ['commands', 'twamp-agent/ping/--poisson'],
    ['openapi', 'PATCH /restconf/data'],
    ['routes', 'GET /identity on --metrics-listen'],
    ['yang', '/twamp-agent:agent/mesh/max-peers'],
    ['metrics', 'twamp_hops'],
    ['rules', 'alert TwampLinkDown'],
    ['helm', 'values/mesh/maxPeers'],
    ['outputs', 'status --json/sessions/*/figures/p99'],
  ])("fails on the first release's %s without %s", (part, name) => {
    const offer = JSON.parse(readRecordFile('1f0007c', `${part}.json`));
    delete offer[name];
    expect(breaksOf('1f0007c', part, offer)).toContain(`${name} is gone`);
  });
});

describe('a correction', () => {
  it('accepts its own break and no other', () => {
    expect(withoutCorrections(['a', 'b'], { a: 'It was wrong.' })).toEqual(['b']);
  });

  it('needs a reason, and a break to match', () => {
    expect(withoutCorrections(['a'], { a: '', b: 'It was wrong.' })).toEqual([
      'this correction gives no reason: a',
      'this correction matches nothing: b',
    ]);
  });
});
