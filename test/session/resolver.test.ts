import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Resolver } from '../../src/session/resolver.js';

let answer: string[] | string;
let stops: (() => void)[];
const lookup = vi.fn(async () => {
  if (typeof answer === 'string') throw Object.assign(new Error(answer), { code: answer });
  return answer;
});

function follow(resolver: Resolver, host = 'peer.test') {
  const heard = [];
  stops.push(resolver.watch(host, undefined, (resolution) => heard.push(resolution)));
  return heard;
}

async function afterAnswering(next: typeof answer) {
  answer = next;
  const calls = lookup.mock.calls.length;
  await expect.poll(() => lookup.mock.calls.length).toBeGreaterThan(calls + 1);
}

beforeEach(() => {
  [answer, stops] = [['192.0.2.1'], []];
  lookup.mockClear();
});
afterEach(() => stops.forEach((stop) => stop()));

test('an address is not looked up', () => {
  expect(follow(new Resolver(lookup), '[2001:db8::1]')).toEqual([{ address: '2001:db8::1' }]);
  expect(lookup).not.toHaveBeenCalled();
});

test('sessions that share a name share its look-up', async () => {
  const resolver = new Resolver(lookup, 3_600_000);
  const first = follow(resolver);
  await expect.poll(() => first).toHaveLength(1);
  expect(follow(resolver)).toEqual(first);
  expect(lookup).toHaveBeenCalledTimes(1);
});

test('a name moves only when its address has left the answer', async () => {
  const heard = follow(new Resolver(lookup, 2));
  await afterAnswering(['192.0.2.2', '192.0.2.1']);
  await afterAnswering(['192.0.2.2']);
  expect(heard).toEqual([{ address: '192.0.2.1' }, { address: '192.0.2.2' }]);
});

test('the address outlasts a silent name server, but not the removal of the name', async () => {
  const heard = follow(new Resolver(lookup, 2));
  await afterAnswering('EAI_AGAIN');
  await afterAnswering('ENOTFOUND');
  expect(heard.slice(1)).toEqual([
    { address: '192.0.2.1', problem: 'cannot resolve peer.test: no name server answered' },
    { address: undefined, problem: 'cannot resolve peer.test: it has no address' },
  ]);
});
