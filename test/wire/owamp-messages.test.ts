// Byte tables from the figures of RFC 4656, for what the recordings do not hold.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fetchAck, fetchSession } from '../../src/wire/owamp/fetch-session.js';
import { lostRecord, packetRecord } from '../../src/wire/owamp/packet-record.js';
import { slot } from '../../src/wire/owamp/schedule.js';
import {
  descriptionHead,
  encodeDescription,
  areSkipRangesValid,
  skipRange,
} from '../../src/wire/owamp/session-description.js';
import { damaged, octets } from '../support/bytes.js';

const sid = octets('5a*16');
const range = (first, last) => ({ first, last });

describe.each([
  ['a fixed slot', slot, '01 00*7 00000002 80000000', { type: 1, parameter: 0x2_80000000n }],
  ['a skip range', skipRange, '00000003 00000109', range(3, 265)],
  [
    "a description's head",
    descriptionHead,
    '5a*16 0000000a 00000002',
    { sid, nextSequence: 10, ranges: 2 },
  ],
  ['Fetch-Session', fetchSession, '04 00*7 00000005 00000009 5a*16', { begin: 5, end: 9, sid }],
  [
    'Fetch-Ack',
    fetchAck,
    '00 01 0000 0000000a 00000002 00000008',
    { accept: 0, isFinished: true, nextSequence: 10, ranges: 2, records: 8 },
  ],
  [
    "a lost packet's record",
    packetRecord,
    '00000007 0001 8105 eed1a1fd0982235b 00*8 ff',
    lostRecord(7, 0xeed1a1fd0982235bn, 0x8105),
  ],
])('%s', (_, message, hex, value) => {
  test('has the layout of the figure', () => {
    expect(message.encode(value)).toEqual(octets(hex));
    expect(message.decode(octets(hex))).toEqual(value);
  });

  test('is refused when short, and otherwise read as something that can be written again', () => {
    fc.assert(
      fc.property(damaged(octets(hex)), (bytes) => {
        if (bytes.length < message.size) {
          return void expect(() => message.decode(bytes)).toThrow(RangeError);
        }
        const read = message.decode(bytes);
        expect(message.decode(message.encode(read))).toEqual(read);
      }),
    );
  });
});

test.each([
  [[], '00000000 00*8'],
  [[range(0, 1)], '00000001 00000000 00000001'],
  [[range(0, 1), range(4, 4)], '00000002 00000000 00000001 00000004 00000004 00*8'],
])('a description with the skip ranges %j fills whole blocks', (skipRanges, rest) => {
  expect(encodeDescription({ sid, nextSequence: 9, skipRanges })).toEqual(
    octets(`5a*16 00000009 ${rest}`),
  );
});

test.each([
  [10, [range(0, 2), range(3, 9)], true],
  [11, [], false],
  [10, [range(3, 2)], false],
  [10, [range(0, 3), range(3, 4)], false],
  [10, [range(5, 6), range(1, 2)], false],
  [10, [range(0, 2 ** 32 - 1)], false],
])(
  'of ten packets, Next Seqno %i with %j is possible: %s',
  (nextSequence, skipRanges, expected) => {
    expect(areSkipRangesValid({ nextSequence, skipRanges }, 10)).toBe(expected);
  },
);
