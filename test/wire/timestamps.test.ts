import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  encodeErrorEstimate,
  errorSecondsOf,
  isSynchronized,
  timestampFormatOf,
} from '../../src/wire/error-estimate.js';
import { readTimestamp, writeTimestamp, zeroTime } from '../../src/wire/timestamp.js';

const at = (date, nanoseconds = 0) => ({ seconds: Date.parse(date) / 1000, nanoseconds });

function write(time, format) {
  const bytes = Buffer.alloc(8);
  writeTimestamp(bytes, 0, time, format, 37);
  return bytes.toString('hex');
}

function read(hex, format) {
  const time = zeroTime();
  return readTimestamp(Buffer.from(hex, 'hex'), 0, time, format, 37) ? time : undefined;
}

describe('timestamps', () => {
  test.each([
    ['ntp', '83aa7e8000000000', at('1970-01-01T00:00:00Z')],
    ['ntp', 'bc17c20080000000', at('2000-01-01T00:00:00Z', 500_000_000)],
    ['ntp', 'ffffffff40000000', at('2036-02-07T06:28:15Z', 250_000_000)],
    ['ntp', '00000000c0000000', at('2036-02-07T06:28:16Z', 750_000_000)],
    ['ntp', '7fffffff00000000', at('2104-02-26T09:42:23Z')],
    ['ptp', '586846a53b9ac9ff', at('2017-01-01T00:00:00Z', 999_999_999)],
    ['ptp', '8000002500000001', at('2038-01-19T03:14:08Z', 1)],
  ])('%s %s is its time, both ways', (format, hex, time) => {
    expect(read(hex, format)).toEqual(time);
    expect(write(time, format)).toBe(hex);
  });

  test('every nanosecond until 2104 survives either format', () => {
    const time = fc.record({ seconds: fc.nat({ max: 2 ** 31 - 1 }), nanoseconds: fc.nat(1e9 - 1) });
    const format = fc.constantFrom('ntp', 'ptp');
    fc.assert(
      fc.property(time, fc.boolean(), format, ({ seconds, nanoseconds }, isLate, format) => {
        const moment = { seconds: seconds + (isLate ? 2e9 : 0), nanoseconds };
        expect(read(write(moment, format), format)).toEqual(moment);
      }),
      { numRuns: 2000 },
    );
  });

  test('the largest NTP fraction stays within its second', () => {
    expect(read('83aa7e80ffffffff', 'ntp')).toEqual({ seconds: 0, nanoseconds: 999_999_999 });
  });

  test('PTP nanoseconds of a whole second are no time', () => {
    expect(read('586846a53b9aca00', 'ptp')).toBeUndefined();
  });
});

describe('the Error Estimate', () => {
  test.each([
    [0x0001, { synchronized: false, errorSeconds: 2 ** -32 }, 'ntp'],
    [0x80ff, { synchronized: true, errorSeconds: 255 * 2 ** -32 }, 'ntp'],
    [0xcf80, { synchronized: true, errorSeconds: 2 ** -10 }, 'ptp'],
    [0x1d80, { synchronized: false, errorSeconds: 16 }, 'ntp'],
  ])('%i is its clock, both ways', (field, clock, format) => {
    expect(encodeErrorEstimate(clock, format)).toBe(field);
    expect({ synchronized: isSynchronized(field), errorSeconds: errorSecondsOf(field) }).toEqual(
      clock,
    );
    expect(timestampFormatOf(field)).toBe(format);
  });

  test('it never claims less error than the clock has, nor 1% more', () => {
    fc.assert(
      fc.property(fc.double({ min: 1e-7, max: 1e6, noNaN: true }), (errorSeconds) => {
        const claimed = errorSecondsOf(
          encodeErrorEstimate({ synchronized: true, errorSeconds }, 'ntp'),
        );
        expect(claimed).toBeGreaterThanOrEqual(errorSeconds);
        expect(claimed).toBeLessThan(errorSeconds * 1.01);
      }),
    );
  });

  test('the Multiplier is never zero and never overflows', () => {
    expect(encodeErrorEstimate({ synchronized: false, errorSeconds: 0 }, 'ntp')).toBe(0x0001);
    expect(encodeErrorEstimate({ synchronized: false, errorSeconds: Infinity }, 'ntp')).toBe(
      0x3fff,
    );
  });
});
