import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Ticks } from '../../src/engine/scale/index.js';
import { CallbackAlarm, Pacer } from '../../src/engine/thread/pacer.js';

const alarmOf = (ring) => new CallbackAlarm(ring);

test('alarms ring once, in order, at the times they were last given', () => {
  const step = fc.tuple(fc.nat(20), fc.option(fc.nat(1000)));
  fc.assert(
    fc.property(fc.array(step, { size: 'medium' }), fc.nat(1000), (steps, now) => {
      const pacer = new Pacer();
      const dues = new Map();
      const rung = [];
      const alarms = Array.from({ length: 21 }, (_, n) => alarmOf(() => rung.push(dues.get(n))));
      for (const [n, due] of steps) {
        if (due === null) pacer.cancel(alarms[n]);
        else pacer.set(alarms[n], due);
        dues.set(n, due ?? Infinity);
      }
      pacer.run(now);
      const sorted = [...dues.values()].sort((a, b) => a - b);
      expect(rung).toEqual(sorted.filter((due) => due <= now));
      expect(pacer.deadlineNs).toBe(sorted.find((due) => due > now) ?? Infinity);
    }),
    { numRuns: 500 },
  );
});

test('an alarm that is always due cannot keep the thread from its sockets', () => {
  const pacer = new Pacer();
  let rings = 0;
  const alarm = alarmOf(() => pacer.set(alarm, -++rings));
  pacer.set(alarm, 0);
  pacer.run(0);
  expect(rings).toBe(64);
});

test('among thousands, alarms with leeway share a millisecond, and others keep their time', () => {
  const pacer = new Pacer();
  const ticks = new Ticks(pacer);
  const [patient, exact] = [alarmOf(() => {}), alarmOf(() => {})];
  ticks.set(patient, 1_200_000, 2e6);
  expect(pacer.deadlineNs).toBe(1_200_000);
  for (let count = 0; count < 3000; count++) {
    pacer.set(
      alarmOf(() => {}),
      1e9,
    );
  }
  ticks.set(patient, 1_200_000, 2e6);
  expect(pacer.deadlineNs).toBe(2_000_000);
  ticks.set(exact, 1_300_000, 1e4);
  expect(pacer.deadlineNs).toBe(1_300_000);
});

test('alarms that share ticks ring once each, never early, and late by no more than their leeway', () => {
  const step = fc.tuple(fc.nat(30), fc.option(fc.nat(9e6)), fc.constantFrom(0, 1e6, 5e6));
  fc.assert(
    fc.property(fc.array(step, { size: 'medium' }), (steps) => {
      const pacer = new Pacer();
      const ticks = new Ticks(pacer);
      for (let count = 0; count < 2000; count++) {
        pacer.set(
          alarmOf(() => {}),
          1e9,
        );
      }
      const wanted = new Map();
      let now = 0;
      const alarms = Array.from({ length: 31 }, (_, n) =>
        alarmOf(() => {
          const { due, leeway } = wanted.get(n);
          expect(now - due).toBeGreaterThanOrEqual(0);
          expect(now - due).toBeLessThanOrEqual(Math.min(leeway, 2e6));
          wanted.delete(n);
        }),
      );
      for (const [n, due, leeway] of steps) {
        if (due === null) ticks.cancel(alarms[n]);
        else ticks.set(alarms[n], due, leeway);
        if (due === null) wanted.delete(n);
        else wanted.set(n, { due, leeway });
      }
      while ((now = pacer.deadlineNs) < 1e9) pacer.run(now);
      expect(wanted.size).toBe(0);
    }),
  );
});
