import { expect, test, vi } from 'vitest';
import { FailureThrottle } from '../../src/management/failure-throttle.js';

test('failures are forgotten with time, and the oldest first when there are too many', () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const throttle = new FailureThrottle(2, 1000);
  throttle.addFailure('a');
  expect(throttle.waitMs('a')).toBe(0);
  throttle.addFailure('a');
  now.mockReturnValue(400);
  expect(throttle.waitMs('a')).toBe(600);
  for (let i = 0; i < 10_000; i++) throttle.addFailure(`${i}`);
  expect(throttle.waitMs('a')).toBe(0);
  now.mockRestore();
});
