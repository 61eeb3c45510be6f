import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { SetUpStalled, Stalled } from '../../src/control/index.js';
import { Unreachable } from '../../src/session/loop/failure.js';
import { SessionLoop } from '../../src/session/loop/session-loop.js';
import { openMeasurements } from '../support/measurements.js';

/** Whether each of these timeouts, one for each attempt, is booked as an outage. */
async function outagesFrom(timeouts: (typeof Stalled)[]) {
  const { open, measurements } = openMeasurements();
  const measurement = open();
  const loop = new SessionLoop({}, measurement);
  onTestFinished(() => measurements.close());
  const isOutage: boolean[] = [];
  let unreached = 0;
  await new Promise<void>((resolve) =>
    loop.setPlan({
      repeat: 0,
      repeatIntervalSeconds: 0,
      spacingSeconds: 0.1,
      async run() {
        await setImmediate();
        const Timeout = timeouts[isOutage.length];
        if (!Timeout) return resolve();
        throw new Unreachable('no answer', { cause: new Timeout('no answer') });
      },
      async awaitRetry() {
        isOutage.push(measurement.counters.unreached > unreached);
        unreached = measurement.counters.unreached;
      },
    }),
  );
  await loop.close();
  return isOutage;
}

test('a slow server is an outage only once three set-ups in a row have timed out', async () => {
  const [setUp, command] = [SetUpStalled, Stalled];
  expect(await outagesFrom([setUp, setUp, command, setUp, setUp, setUp, setUp])).toEqual([
    ...Array(5).fill(false),
    true,
    true,
  ]);
});
