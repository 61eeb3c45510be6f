import { expect, test, vi } from 'vitest';
import { SystemMonitor } from '../../src/agent/system-monitor.js';

test("the clock's state is logged once for each change, and has an error only when synchronised", () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const lines: string[] = [];
  const note = (_fields, message: string) => lines.push(message);
  const context = { engine: { driver: { name: 'native' } }, log: { info: note, warn: note } };
  let synchronized = false;
  const system = new SystemMonitor(context, () => ({ synchronized, estimatedErrorSeconds: 0.002 }));

  const errors = [false, true, true, false].map((next) => {
    synchronized = next;
    vi.advanceTimersByTime(5000);
    return system.state().clock.error;
  });
  system.stop();
  vi.useRealTimers();

  expect(errors).toEqual([undefined, '0.002', '0.002', undefined]);
  expect(lines.map((line) => line.split(':')[0])).toEqual([
    'the clock is not synchronised',
    'the clock is synchronised',
    'the clock is not synchronised',
  ]);
});
