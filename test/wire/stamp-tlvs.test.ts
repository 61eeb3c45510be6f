import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openHmac } from '../../src/socket/index.js';
import { stampLayout } from '../../src/wire/layout.js';
import { answerTlvs, refuseTlvs, tlvsAreAuthentic } from '../../src/wire/tlv-reflector.js';
import { SenderTlvs, TlvFindings } from '../../src/wire/tlv-sender.js';
import { damaged, octets } from '../support/bytes.js';

const layout = stampLayout(false);
const key = Buffer.from('a key');
const mac = openHmac('sha256', key);
const packetWith = (tlvs) => octets(`00000007 00*40 ${tlvs}`);
const tlvsOf = (packet) => packet.subarray(44).toString('hex');
const hex = (text) => octets(text).toString('hex');

function signed(tlvs, flags = '80') {
  const hmac = createHmac('sha256', key).update(octets(`00000007 ${tlvs}`));
  return `${tlvs} ${flags} 08 0010 ${hmac.digest('hex').slice(0, 32)}`;
}

const followUpTime = { seconds: 946_684_800, nanoseconds: 5e8 };
const knowledge = (changes = {}) => ({
  tos: 0x2b,
  permitsDscp: true,
  syncSource: 2,
  receiveMethod: 1,
  sendMethod: 3,
  receivedPackets: 2 ** 32 + 6,
  sentPackets: 5,
  followUp: { sequence: 4, time: followUpTime, method: 2 },
  ...changes,
});

function answered(tlvs, answers = knowledge(), withMac = undefined) {
  const packet = packetWith(tlvs);
  answerTlvs(layout, packet, packet.length, answers, 37, withMac);
  return tlvsOf(packet);
}

function request(wanted, size = undefined, withMac = undefined) {
  const tlvs = new SenderTlvs(layout, wanted, size, withMac);
  const packet = packetWith(`00*${tlvs.size}`);
  tlvs.prepare(packet);
  tlvs.update(packet, 8);
  return tlvsOf(packet);
}

function findings(wanted, tlvs, withMac = undefined) {
  const [packet, found] = [packetWith(tlvs), new TlvFindings()];
  new SenderTlvs(layout, wanted, undefined, withMac).read(packet, packet.length, found, 37);
  return found;
}

const followUp = {
  name: 'Follow-Up Telemetry (figure 15)',
  wanted: { followUp: true },
  asked: '80 07 0010 00*16',
  answer: '00 07 0010 00000004 bc17c200 80000000 02 000000',
  found: { followsUp: true, followUpSequence: 4, followUpTime },
};
const classOfService = {
  name: 'Class of Service (figure 12)',
  wanted: { classOfService: { replyDscp: 46 } },
  asked: '80 04 0004 b800 0000',
  answer: '00 04 0004 b8ac 0000',
  found: { tos: 0x2b, dscpRefused: false },
};
const table = [
  followUp,
  classOfService,
  {
    name: 'Direct Measurement (figure 13)',
    wanted: { directMeasurement: true },
    asked: '80 05 000c 00000008 00*8',
    answer: '00 05 000c 00000008 00000006 00000005',
    found: { receivedPackets: 6, sentPackets: 5 },
  },
  {
    name: 'Timestamp Information (figure 11)',
    wanted: { timestampInformation: true },
    asked: '80 03 0004 00*4',
    answer: '00 03 0004 02010203',
    found: { timestampInformation: 0x02010203 },
  },
];
const all = Object.assign({}, ...table.map(({ wanted }) => wanted));
const nothing = new TlvFindings();

describe.each(table)('$name', ({ wanted, asked, answer, found }) => {
  test('is asked for as drawn', () => expect(request(wanted)).toBe(hex(asked)));
  test('is answered as drawn', () => expect(answered(asked)).toBe(hex(answer)));
  test('is read', () => expect(findings(wanted, answer)).toEqual({ ...nothing, ...found }));
  test('says nothing when it comes back untouched', () => {
    expect(findings(wanted, asked)).toEqual(nothing);
  });
});

describe('a reflector', () => {
  test.each([
    [
      'flags an unknown type and goes on',
      '00 c8 0002 abcd 80 01 0001 ff',
      '80 c8 0002 abcd 00 01 0001 ff',
    ],
    ['stops at a wrong Length', '80 04 0002 b800 80 01 0000', '40 04 0002 b800 80 01 0000'],
    ['stops at a TLV that overruns the packet', '80 01 0009 aabb', '40 01 0009 aabb'],
    ['zeroes a malformed follow-up', '80 07 000e ff*14', '40 07 000e 00*12 ffff'],
    ['keeps sub-TLVs of Timestamp Information', '80 03 0006 00*4 abcd', '00 03 0006 02010203 abcd'],
    ['leaves TWAMP Light’s zero padding alone', '00*13', '00*13'],
    ['without a key knows no HMAC', '80 08 0010 aa*16', '80 08 0010 aa*16'],
  ])('%s', (_, asked, answer) => expect(answered(asked)).toBe(hex(answer)));

  test('that cannot see the DSCP, or keeps no counts, says that it does not know those TLVs', () => {
    const asked = request({ ...classOfService.wanted, directMeasurement: true });
    expect(answered(asked, knowledge({ tos: -1, receivedPackets: undefined }))).toBe(asked);
  });

  test('that has no follow-up to give zeroes it', () => {
    const answer = answered('80 07 0010 ff*16', knowledge({ followUp: undefined }));
    expect(answer).toBe(hex('00 07 0010 00*16'));
    expect(findings(followUp.wanted, answer)).toEqual({ ...nothing, followsUp: true });
  });

  test('grants the DSCP asked for, or else keeps the request’s and sets RP', () => {
    const [granting, refusing] = [knowledge(), knowledge({ permitsDscp: false })];
    answered(classOfService.asked, granting);
    const refusal = answered(classOfService.asked, refusing);
    expect([granting.replyDscp, refusing.replyDscp]).toEqual([46, 10]);
    expect(refusal).toBe(hex('00 04 0004 b8ad 0000'));
    expect(findings(classOfService.wanted, refusal).dscpRefused).toBe(true);
  });
});

describe('a sender', () => {
  const both = { ...followUp.wanted, ...classOfService.wanted };
  const flagged = (flags, tlv) => flags + tlv.slice(2);

  test('skips an unrecognised TLV, stops at a malformed one, and drops all after an I flag', () => {
    const read = (first, second) =>
      findings(both, flagged(first, followUp.answer) + flagged(second, classOfService.answer));
    expect(read('80', '00')).toEqual({ ...nothing, ...classOfService.found });
    expect(read('40', '00')).toEqual(nothing);
    expect(read('00', '40')).toEqual({ ...nothing, ...followUp.found });
    expect(read('00', '20')).toEqual(nothing);
  });

  test.each([
    [0, ''],
    [3, '000000'],
    [8, classOfService.asked],
    [19, `${classOfService.asked} 80 01 0007 00*7`],
    [22, `${classOfService.asked} 80 01 000a 00*10`],
    [28, `${followUp.asked} ${classOfService.asked}`],
    [100, `${followUp.asked} ${classOfService.asked} 80 01 0044 00*68`],
  ])('fills exactly %i octets with the TLVs that fit and Extra Padding', (size, tlvs) => {
    expect(request(both, size)).toBe(hex(tlvs));
  });
});

describe('the HMAC TLV', () => {
  const isAuthentic = (tlvs) => {
    const packet = packetWith(tlvs);
    return tlvsAreAuthentic(layout, packet, packet.length, mac);
  };

  test('covers the Sequence Number and the TLVs before it, and precedes Extra Padding', () => {
    expect(request(followUp.wanted, 46, mac)).toBe(
      hex(`${signed(followUp.asked)} 80 01 0002 0000`),
    );
    expect(answered(signed(followUp.asked), knowledge(), mac)).toBe(
      hex(signed(followUp.answer, '00')),
    );
  });

  test('is needed for anything but Extra Padding, which alone may follow it', () => {
    expect(isAuthentic('')).toBe(true);
    expect(isAuthentic('80 01 0002 abcd')).toBe(true);
    expect(isAuthentic(`${signed(followUp.asked)} 80 01 0002 abcd`)).toBe(true);
    expect(isAuthentic(followUp.asked)).toBe(false);
    expect(isAuthentic(`${signed(followUp.asked)} ${classOfService.asked}`)).toBe(false);
    expect(isAuthentic(signed(classOfService.asked).replace('b800', 'b400'))).toBe(false);
  });

  test('that fails has every TLV sent back with its I flag', () => {
    const packet = packetWith(`${classOfService.asked} 80 08 0010 00*16`);
    refuseTlvs(layout, packet, packet.length);
    expect(tlvsOf(packet)).toBe(hex('a0 04 0004 b800 0000 a0 08 0010 00*16'));
  });

  test('keeps a sender from believing an altered answer', () => {
    const answer = signed(followUp.answer, '00');
    expect(findings(followUp.wanted, answer, mac).followUpSequence).toBe(4);
    expect(findings(followUp.wanted, answer.replace('c200', 'c201'), mac)).toEqual(nothing);
  });
});

// The buffers end where the packets do, so that any read or write beyond them throws.
describe('truncated and altered TLVs', () => {
  const packets = damaged(packetWith(request(all, 90, mac))).filter(({ length }) => length >= 44);

  test('leave a reflector within the packet, and its base untouched', () => {
    fc.assert(
      fc.property(packets, fc.boolean(), (packet, isKeyed) => {
        const base = Buffer.from(packet.subarray(0, 44));
        const isRefused = isKeyed && !tlvsAreAuthentic(layout, packet, packet.length, mac);
        if (isRefused) refuseTlvs(layout, packet, packet.length);
        else answerTlvs(layout, packet, packet.length, knowledge(), 37, isKeyed ? mac : undefined);
        expect(packet.subarray(0, 44)).toEqual(base);
      }),
      { numRuns: 3000 },
    );
  });

  test('give a sender with a key either the true findings or none', () => {
    const answer = answered(request(all, undefined, mac), knowledge(), mac);
    const truth = findings(all, answer, mac);
    expect(truth.sentPackets).toBe(5);
    fc.assert(
      fc.property(damaged(octets(answer)), (tlvs) => {
        expect([truth, nothing]).toContainEqual(findings(all, tlvs.toString('hex'), mac));
      }),
      { numRuns: 2000 },
    );
  });
});
