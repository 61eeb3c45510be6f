import { afterEach, expect, test, vi } from 'vitest';
import { System } from '../../../src/agent/system.js';

afterEach(() => vi.useRealTimers());

test("whatever sets the clock, the kernel's word on it is reported, and logged once per change", () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const lines = [];
  const write = (_, message) => lines.push(message);
  const context = { engine: { driver: { name: 'native' } }, log: { info: write, warn: write } };
  let synchronized = false;
  const system = new System(context, () => ({ synchronized, estimatedError: 0.0002 }));

  const states = [false, true, true, false].map((next) => {
    synchronized = next;
    vi.advanceTimersByTime(5000);
    return system.state().clock;
  });
  system.stop();

  expect(states.map(({ error }) => error)).toEqual([undefined, '0.0002', '0.0002', undefined]);
  expect(lines.flatMap((line) => line.match(/is (?:not )?synchronised/) ?? [])).toEqual([
    'is not synchronised',
    'is synchronised',
    'is not synchronised',
  ]);
});
