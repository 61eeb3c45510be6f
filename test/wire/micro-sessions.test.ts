import { describe, expect, test } from 'vitest';
import { LinkCheck } from '../../src/engine/codecs/link-check.js';
import { ReplyFault } from '../../src/engine/events/probe-events.js';
import { paddingForEqualSizes, stampLayout, twampLayout } from '../../src/wire/layout.js';
import { findIds, fitsLink, readReplyIds, writeIds } from '../../src/wire/micro-session.js';
import { mergeSentPackets } from '../../src/wire/owamp/session-description.js';
import { reflect, writeHeader } from '../../src/wire/test-packet.js';
import { answerTlvs } from '../../src/wire/tlv-reflector.js';
import { SenderTlvs, TlvFindings } from '../../src/wire/tlv-sender.js';
import { octets } from '../support/bytes.js';

const ids = { sender: 0xa1a2, reflector: 0xb1b2 };
const received = { seconds: 1, nanoseconds: 500_000_000 };
const reflection = {
  sequence: 9,
  errorEstimate: 0x0002,
  received,
  ttl: 254,
  tos: 0xb8,
  linkId: 0xb1b2,
};

describe.each([
  {
    variant: { mode: 'open' },
    request: '00000007 00*8 0001 0000 a1a2 b1b2',
    reply: '00000009 00*8 0002 0000 83aa7e81 80000000 00000007 00*8 0001 a1a2 fe 00 b1b2',
  },
  {
    variant: { mode: 'open', dscpEcn: true, symmetricalSize: true },
    request: '00000007 00*8 0001 0000 a1a2 b1b2 00*24',
    reply: '00000009 00*8 0002 0000 83aa7e81 80000000 00000007 00*8 0001 a1a2 fe b8 b1b2',
  },
  {
    variant: { mode: 'encrypted' },
    request: '00000007 00*12 00*8 0001 0000 a1a2 b1b2 00*16',
    reply: `00000009 00*12 00*8 0002 0000 a1a2 b1b2 83aa7e81 80000000 00*8
      00000007 00*12 00*8 0001 00*6 fe 00*15 00*16`,
  },
] as const)('micro TWAMP with $variant', ({ variant, request, reply }) => {
  const layout = twampLayout({ ...variant, microSessions: true });

  test('has its IDs where RFC 9533 puts them in a request', () => {
    const packet = Buffer.alloc(layout.senderSize);
    writeHeader(layout, packet, { sequence: 7, errorEstimate: 1 });
    writeIds(packet, layout.requestIds, ids);
    expect(packet).toEqual(octets(request));
    expect(packet.length + paddingForEqualSizes(layout)).toBe(octets(reply).length);
  });

  test("is reflected with the sender's ID copied and the reflector's own written", () => {
    const packet = Buffer.concat([octets(request.replace('b1b2', '0000'))], 200);
    const length = reflect(layout, packet, layout.senderSize, reflection, 0);
    expect(packet.subarray(0, length)).toEqual(octets(reply));
    const found = { sender: 0, reflector: 0 };
    readReplyIds(layout, packet, found);
    expect(found).toEqual(ids);
  });

  test('fits the link that it names, or any if it names none', () => {
    const fits = (text, linkId) => fitsLink(octets(text), layout.requestIds, linkId);
    expect([fits(request, 0xb1b2), fits(request, 0xa1a2)]).toEqual([true, false]);
    expect(fits(request.replace('b1b2', '0000'), 5)).toBe(true);
  });
});

describe("STAMP's Micro-session ID TLV", () => {
  const layout = stampLayout(false);
  const tlvs = new SenderTlvs(layout, { microSession: true });

  function exchange(linkId) {
    const packet = Buffer.alloc(layout.senderSize + tlvs.size);
    tlvs.prepare(packet);
    tlvs.update(packet, 1, { sender: 0xa1a2, reflector: 0 });
    const request = Buffer.from(packet);
    answerTlvs(layout, packet, packet.length, { linkId } as never, 0);
    const found = new TlvFindings();
    tlvs.read(packet, packet.length, found, 0);
    return { request, reply: packet, found: found.microIds };
  }

  test("has type 11 and length 4, and comes back with the reflector's ID", () => {
    const { request, reply, found } = exchange(0xb1b2);
    expect(request.subarray(44)).toEqual(octets('80 0b 0004 a1a2 0000'));
    expect(reply.subarray(44)).toEqual(octets('00 0b 0004 a1a2 b1b2'));
    expect(found).toEqual(ids);
  });

  test('is unrecognised by a reflector that did not get it on a member link', () => {
    const { reply, found } = exchange(undefined);
    expect(reply.subarray(44)).toEqual(octets('80 0b 0004 a1a2 0000'));
    expect(found).toEqual({ sender: 0, reflector: 0 });
  });

  test.each([
    ['80 01 0002 ffff 80 0b 0004 a1a2 0000', 54],
    ['80 0b 0004 a1a2', undefined],
    ['80 0b 0002 a1a2', undefined],
    ['', undefined],
  ])('is found only if whole: %s', (text, at) => {
    const packet = octets(`00*44 ${text}`);
    expect(findIds(layout, packet, packet.length)).toBe(at);
  });

  test('takes the room before any other TLV, and cannot be left out', () => {
    const wanted = { microSession: true, followUp: true };
    const packet = Buffer.alloc(44 + 20);
    new SenderTlvs(layout, wanted, 20).prepare(packet);
    expect(packet.subarray(44)).toEqual(octets('80 0b 0004 00*4 80 01 0008 00*8'));
    expect(() => new SenderTlvs(layout, wanted, 7)).toThrow('no room');
  });
});

describe("a micro session's sender", () => {
  test("writes zero until a sound reply has taught it the reflector's ID", () => {
    const check = new LinkCheck({ id: 1 });
    expect(check.judge({ sender: 1, reflector: 6 }, ReplyFault.unsolicited)).toBe(
      ReplyFault.unsolicited,
    );
    expect(check.next()).toEqual({ sender: 1, reflector: 0 });
    expect(check.judge({ sender: 1, reflector: 7 }, undefined)).toBeUndefined();
    expect(check.next()).toEqual({ sender: 1, reflector: 7 });
  });

  test.each([
    [{ sender: 2, reflector: 7 }, ReplyFault.wrongLink],
    [{ sender: 1, reflector: 8 }, ReplyFault.wrongLink],
    [{ sender: 0, reflector: 0 }, ReplyFault.notMicro],
  ])('drops a reply with %o', (found, reason) => {
    expect(new LinkCheck({ id: 1, peerId: 7 }).judge(found, undefined)).toBe(reason);
  });

  test('forgets a learnt ID after a long silence, but never a configured one', () => {
    const checks = [new LinkCheck({ id: 1 }), new LinkCheck({ id: 1, peerId: 7 })];
    for (const check of checks) {
      check.judge({ sender: 1, reflector: 7 }, undefined);
      for (let sent = 0; sent < 32; sent++) expect(check.next().reflector).toBe(7);
    }
    expect(checks.map((check) => check.next().reflector)).toEqual([0, 7]);
  });
});

test("micro OWAMP's Stop-Sessions calls skipped what any link did not send", () => {
  const sending = (nextSequence, ...ranges) => ({
    nextSequence,
    skipRanges: ranges.map(([first, last]) => ({ first, last })),
  });
  const links = [sending(20, [2, 6], [10, 10]), sending(17, [3, 4], [7, 8]), sending(20)];
  expect(mergeSentPackets(links)).toEqual(sending(20, [2, 8], [10, 10], [17, 19]));
});
