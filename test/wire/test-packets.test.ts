import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { openAes, openHmac } from '../../src/socket/index.js';
import { deriveTestKeys } from '../../src/wire/keys.js';
import { paddingForEqualSizes, stampLayout, twampLayout } from '../../src/wire/layout.js';
import { stampProtections, twampProtections } from '../../src/wire/protection.js';
import {
  blankReflection,
  errorEstimateOf,
  readReply,
  reflect,
  sequenceOf,
  writeHeader,
  writeSendTime,
} from '../../src/wire/test-packet.js';
import { readNtp } from '../../src/wire/timestamp.js';
import { octets } from '../support/bytes.js';
import { loadCapture, loadCaptures } from '../support/captures.js';

const [t1, t2, t3] = ['bc17c200 40000000', 'bc17c200 80000000', 'bc17c200 c0000000'];
const time = (nanoseconds) => ({ seconds: 946_684_800, nanoseconds });
const reflection = { sequence: 9, errorEstimate: 0x8102, received: time(5e8), ttl: 250, tos: 0xb9 };

/** The reply to a request, made in a buffer that holds the remains of an older packet. */
function replyTo(layout, request, fields = reflection, sent = time(7.5e8)) {
  const packet = Buffer.alloc(request.length + 112, 0xee);
  request.copy(packet);
  const length = reflect(layout, packet, request.length, fields, 37);
  writeSendTime(layout, packet, sent, 37);
  return packet.subarray(0, length);
}

const open = { mode: 'open' };
const keyed = { mode: 'authenticated' };
const openHead = `01020304 ${t1} 0305`;
const keyedHead = `01020304 00*12 ${t1} 0305`;
const openReply = (ssid) => `00000009 ${t3} 8102 ${ssid} ${t2} ${openHead} 0000 fa`;
const keyedReply = (ssid) =>
  `00000009 00*12 ${t3} 8102 ${ssid} 00*4 ${t2} 00*8 ${keyedHead} 00*6 fa`;

describe.each([
  {
    figure: 'RFC 5357 4.2.1, open',
    layout: twampLayout(open),
    request: `${openHead} a1a2a3 bb*27`,
    reply: `${openReply('0000')} a1a2a3`,
  },
  {
    figure: 'RFC 5357 4.2.1, open and without padding',
    layout: twampLayout(open),
    request: openHead,
    reply: openReply('0000'),
  },
  {
    figure: 'RFC 5357 4.2.1, keyed',
    layout: twampLayout(keyed),
    request: `${keyedHead} 00*6 00*16 a1a2a3 bb*64`,
    reply: `${keyedReply('0000')} 00*15 00*16 a1a2a3`,
  },
  {
    figure: 'RFC 6038 5.1.4, Symmetrical Size',
    layout: twampLayout({ ...open, symmetricalSize: true }),
    request: `${openHead} 00*27`,
    reply: openReply('0000'),
  },
  {
    figure: 'RFC 6038 5.1.5, Symmetrical Size and Reflect Octets',
    layout: twampLayout({ ...open, symmetricalSize: true }),
    request: `${openHead} 00*27 a1a2a3`,
    reply: `${openReply('0000')} a1a2a3`,
  },
  {
    figure: 'RFC 6038 5.1.5, keyed',
    layout: twampLayout({ ...keyed, symmetricalSize: true }),
    request: `${keyedHead} 00*6 00*16 00*64 a1a2a3`,
    reply: `${keyedReply('0000')} 00*15 00*16 a1a2a3`,
  },
  {
    figure: 'RFC 7750 figure 2',
    layout: twampLayout({ ...open, dscpEcn: true }),
    request: `${openHead} a1a2a3 bb*30`,
    reply: `${openReply('0000')} b9 0000 a1a2a3`,
  },
  {
    figure: 'RFC 7750 figure 3',
    layout: twampLayout({ ...keyed, dscpEcn: true }),
    request: `${keyedHead} 00*6 00*16`,
    reply: `${keyedReply('0000')} b9 00*14 00*16`,
  },
  {
    figure: 'RFC 7750 figure 4',
    layout: twampLayout({ ...open, dscpEcn: true, symmetricalSize: true }),
    request: `${openHead} 00*28`,
    reply: `${openReply('0000')} b9`,
  },
  {
    figure: 'RFC 8972 figures 1 and 2',
    layout: stampLayout(false),
    request: `${openHead} 1234 00*28 a1a2a3`,
    reply: `${openReply('1234')} 000000 a1a2a3`,
  },
  {
    figure: 'RFC 8972 figures 3 and 4',
    layout: stampLayout(true),
    request: `${keyedHead} 1234 00*68 00*16 a1a2a3`,
    reply: `${keyedReply('1234')} 00*15 00*16 a1a2a3`,
  },
  {
    figure: 'RFC 8762 4.6, a short request from TWAMP Light',
    layout: stampLayout(false),
    request: `${openHead} bb*27`,
    reply: `${openReply('0000')} 000000`,
  },
])('$figure', ({ layout, request, reply }) => {
  test('a request begins as drawn, whatever its buffer held', () => {
    const packet = Buffer.alloc(layout.shortestRequest, 0xee);
    writeHeader(layout, packet, { sequence: 0x01020304, errorEstimate: 0x0305 });
    writeSendTime(layout, packet, time(2.5e8), 37);
    const drawn = octets(request.replace('1234', '0000'));
    expect(packet).toEqual(drawn.subarray(0, packet.length));
  });

  test('it is reflected as drawn', () => {
    expect(replyTo(layout, octets(request)).toString('hex')).toBe(octets(reply).toString('hex'));
  });

  test('the reply reads back', () => {
    const fields = blankReflection();
    readReply(layout, octets(reply), fields, 37);
    expect(fields).toEqual({
      ...reflection,
      tos: layout.hasSenderTos ? 0xb9 : 0,
      sent: time(7.5e8),
      senderSequence: 0x01020304,
    });
  });
});

test.each([
  [open, 27],
  [keyed, 64],
  [{ ...open, dscpEcn: true }, 30],
  [{ ...open, symmetricalSize: true }, 0],
  [{ ...keyed, symmetricalSize: true }, 0],
])('%o needs %i octets of padding for equal sizes', (variant, padding) => {
  expect(paddingForEqualSizes(twampLayout(variant))).toBe(padding);
});

test('a 228-octet request gets 228 octets back, and a 14-octet one 41', () => {
  const lengths = [228, 14].map(
    (length) => replyTo(twampLayout(open), Buffer.alloc(length)).length,
  );
  expect(lengths).toEqual([228, 41]);
});

test('the Z bit makes both of the reflector’s timestamps PTP, and leaves the sender’s alone', () => {
  const layout = twampLayout(open);
  const reply = replyTo(layout, octets(openHead), { ...reflection, errorEstimate: 0x4102 });
  expect(reply).toEqual(
    octets(`00000009 386d43a5 2cb41780 4102 0000 386d43a5 1dcd6500 ${openHead} 0000 fa`),
  );
  const fields = blankReflection();
  readReply(layout, reply, fields, 37);
  expect(fields).toMatchObject({ received: time(5e8), sent: time(7.5e8) });
});

test('STAMP signs its first 96 octets with HMAC-SHA-256, and encrypts nothing', () => {
  const key = Buffer.from('a key');
  const plain = octets(`${keyedHead} 1234 00*68`);
  const packet = Buffer.concat([plain, Buffer.alloc(16)]);
  stampProtections(openHmac('sha256', key)).request.seal(packet);
  const hmac = createHmac('sha256', key).update(plain).digest().subarray(0, 16);
  expect(packet).toEqual(Buffer.concat([plain, hmac]));
});

const testModes = { 1: 'open', 2: 'authenticated', 4: 'encrypted', 8: 'open' };

function sessionOf({ mode: bit, sessions: [session], aesSessionKey: aes, hmacSessionKey: hmac }) {
  const mode = testModes[bit];
  const layout = twampLayout({ mode });
  const keys = mode !== 'open' && deriveTestKeys({ aes, hmac }, session.sid);
  const guards =
    keys && twampProtections(mode, layout, openAes(keys.aes), openHmac('sha1', keys.hmac));
  const of = (role) => session.packets.filter((packet) => packet.role === role);
  return { layout, ...guards, requests: of('sender'), replies: of('reflector') };
}

describe.each(loadCaptures('twamp'))('perfSONAR’s packets in $name', (capture) => {
  const { layout, request, reply, requests, replies } = sessionOf(capture);

  function opened(protection, wire) {
    const packet = Buffer.from(wire);
    expect(protection?.open(packet) ?? true).toBe(true);
    return packet;
  }

  test('each request verifies and re-encodes to the same bytes', () => {
    expect(requests.map(({ wire }) => sequenceOf(opened(request, wire)))).toEqual([0, 1, 2, 3, 4]);
    for (const { wire } of requests) {
      const plain = opened(request, wire);
      const packet = Buffer.from(wire).fill(0xee, 0, layout.senderSize);
      const header = { sequence: sequenceOf(plain), errorEstimate: errorEstimateOf(layout, plain) };
      writeHeader(layout, packet, header);
      writeSendTime(layout, packet, readNtp(plain, layout.timestamp), 37);
      request?.seal(packet);
      expect(packet.toString('hex')).toBe(wire.toString('hex'));
    }
  });

  test('each reply verifies, and is what we make of its request', () => {
    expect(replies).toHaveLength(requests.length);
    for (const { wire } of replies) {
      const fields = blankReflection();
      readReply(layout, opened(reply, wire), fields, 37);
      const asked = opened(request, requests[fields.senderSequence].wire);
      const packet = replyTo(layout, asked, fields, fields.sent);
      reply?.seal(packet);
      expect(packet.toString('hex')).toBe(wire.toString('hex'));
    }
  });
});

test.each([
  ['twamp-authenticated', (at) => at < 16 || (at >= 96 && at < 112)],
  ['twamp-encrypted', (at) => at < 112],
])('in %s, a change is noticed in exactly the octets that the RFC protects', (name, isCovered) => {
  const { reply, replies } = sessionOf(loadCapture(name));
  for (let at = 0; at < replies[0].wire.length; at++) {
    const packet = Buffer.from(replies[0].wire);
    packet[at] ^= 0x10;
    expect(reply.open(packet), `octet ${at}`).toBe(!isCovered(at));
  }
});
