import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { textCell } from '../../src/cli/report/csv.js';
import { availabilityText, lossText, objectiveWords } from '../../src/cli/report/html/figures.js';
import { markup } from '../../src/cli/report/html/markup.js';
import { timeTicks } from '../../src/cli/report/html/time-axis.js';
import { checkWritable, writeWhole } from '../../src/cli/report/output-file.js';
import { askedPeriod } from '../../src/cli/report/period.js';
import { TimeZone } from '../../src/cli/common/time-zone.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const nowMs = Date.parse('2026-12-15T12:00:00Z');
const period = (zone: string, flags: object) =>
  Object.values(askedPeriod(flags, new TimeZone(zone), nowMs)).map((timeMs) =>
    new Date(timeMs).toISOString().replace(':00.000Z', ''),
  );

describe("a report's period", () => {
  it.each([
    ['UTC', { month: '2024-02' }, '2024-02-01T00:00', '2024-03-01T00:00'],
    ['UTC', { month: '2026-12' }, '2026-12-01T00:00', '2027-01-01T00:00'],
    ['Europe/Paris', { month: '2026-03' }, '2026-02-28T23:00', '2026-03-31T22:00'],
    ['America/New_York', { month: '2026-11' }, '2026-11-01T04:00', '2026-12-01T05:00'],
    ['Asia/Kathmandu', { month: '2026-11' }, '2026-10-31T18:15', '2026-11-30T18:15'],
    // This month began at one o'clock, and the next has two midnights.
    ['America/Asuncion', { month: '2023-10' }, '2023-10-01T04:00', '2023-11-01T03:00'],
    ['America/Havana', { month: '2026-11' }, '2026-11-01T04:00', '2026-12-01T05:00'],
    [
      'Europe/Paris',
      { since: '2026-10-25', until: '2026-10-26' },
      '2026-10-24T22:00',
      '2026-10-25T23:00',
    ],
    [
      'Europe/Paris',
      { since: '2026-07-01 08:30', until: '2026-07-01t09:00:00z' },
      '2026-07-01T06:30',
      '2026-07-01T09:00',
    ],
    [
      'Europe/Paris',
      { since: '2026-10-25T02:30+01:00', until: '12h' },
      '2026-10-25T01:30',
      '2026-12-15T00:00',
    ],
  ])('in %s, %j is from %s to %s', (zone, flags, ...ends) =>
    expect(period(zone, flags)).toEqual(ends),
  );

  it.each([
    [{}, 'name the period'],
    [{ until: '2026-11-01' }, 'name the period'],
    [{ month: '2026-13' }, 'is not a month'],
    [{ month: '0026-01' }, 'is not a month'],
    [{ month: '2027-01' }, 'has not begun'],
    [{ since: 'yesterday' }, 'is not a time'],
    [{ since: '2026-02-30' }, 'is not in the calendar'],
    [{ since: '2026-02-03T25:00' }, 'is not in the calendar'],
    [{ since: '2026-02-03T10:00+77:00' }, 'is not in the calendar'],
    [{ since: '99999999999999999999d' }, 'is before 1970'],
    [{ since: '2027-01-01' }, 'is in the future'],
    [{ since: '1d', until: '2d' }, 'is not after'],
    [{ since: '2026-03-29T02:30' }, 'the clocks skip it'],
    [{ since: '2026-10-25T02:30' }, 'add its offset, +02:00 or +01:00'],
  ])('cannot be %j', (flags, why) => expect(() => period('Europe/Paris', flags)).toThrow(why));

  it('has ticks at local hours, also in the hour that comes twice', () => {
    const night = {
      sinceMs: Date.parse('2026-10-24T22:00Z'),
      untilMs: Date.parse('2026-10-25T05:00Z'),
    };
    const labels = timeTicks(night, new TimeZone('Europe/Paris')).map(({ label }) => label);
    expect(labels).toEqual(['25 Oct', '01:00', '02:00', '02:00', '03:00', '04:00', '05:00']);
  });
});

describe("a report's figures", () => {
  it.each([
    [2_592_000, 0, '99.9', '100%'],
    [34_559_999, 1, '99.9', '99.999%'],
    [2_589_407, 2593, '99.9', '99.899%'],
    [2_589_408, 2592, '99.9', '99.900%'],
    [2_591_988, 12, '99.99950', '99.9995%'],
    [0, 60, '99.9', '0.000%'],
    [0, 0, '99.9', '–'],
  ])('%i s up and %i s down, against %s, read %s', (up, down, target, text) => {
    const session = {
      'available-seconds': String(up),
      'unavailable-seconds': String(down),
      objective: [{ metric: 'availability', target }],
    };
    expect(availabilityText(session)).toBe(text);
  });

  it.each([
    ['loss-ratio', '0.1', '0.10004', 'at most 0.1%', '0.10004%'],
    ['loss-ratio', '0', '0.000004', 'at most 0%', '0.000004%'],
    ['delay', '0.03', '0.030000400', 'at most 30 ms', '30.0004 ms'],
    ['delay', '0.02996', '0.029951', 'at most 29.96 ms', '29.95 ms'],
    ['delay-variation', '0.005', '0.001234567', 'at most 5 ms', '1.23 ms'],
  ])('keep the digits of %s that decide against %s', (metric, target, value, ...texts) => {
    const words = objectiveWords({ metric, target, value }, {});
    expect([words.target, words.value]).toEqual(texts);
  });

  it('never round loss to none or to all', () =>
    expect(['0.000012', '99.9996'].map(lossText)).toEqual(['0.000012%', '99.9996%']));
});

describe('a name in a report', () => {
  it.each([
    '=1+1',
    '+a',
    '-a',
    '@SUM(A1)',
    ' =a',
    '＝a',
    '#N/A',
    "'a",
    '007',
    '1e5',
    '50%',
    '$5',
    '3-4',
    '1.2.3',
    '10:30 pm',
    'Mar-1',
    '2026-11-03T08:00Z',
    'TRUE',
    '10.100.100.100',
  ])('%s is guarded in CSV', (name) => expect(textCell(name)).toBe(`"'${name}"`));

  it.each([
    'lyon-2',
    'a=b',
    'market-1',
    'may',
    '192.0.2.1',
    '2001:db8::1',
    'eth0',
    '東京1',
    'a\nb',
  ])('%j stays as it is in CSV', (name) => expect(textCell(name)).toBe(`"${name}"`));

  it('has no markup and nothing that a terminal obeys', () => {
    expect(textCell('a"\u009b2J\r')).toBe('"a""\\u009b2J\\u000d"');
    expect(markup`<b title="${'"><i>'}">${['&\u202e']}</b>`.source).toBe(
      '<b title="&#34;&#62;&#60;i&#62;">&#38;\\u202e</b>',
    );
  });
});

describe("a report's file", () => {
  it('replaces what a link points to, and keeps its mode', () => {
    const file = scratchFile('old.html', 'old');
    const link = join(scratchFolder(), 'link.html');
    chmodSync(file, 0o600);
    symlinkSync(file, link);
    writeWhole(link, 'new');
    expect([readFileSync(file, 'utf8'), statSync(file).mode & 0o777]).toEqual(['new', 0o600]);
    expect(readdirSync(dirname(file))).toEqual(['old.html']);
  });

  it('cannot be a folder, or in a folder that is not there', () => {
    expect(() => checkWritable(scratchFolder())).toThrow('it is a folder');
    expect(() => checkWritable(join(scratchFolder(), 'no/a.csv'))).toThrow('does not exist');
  });
});
