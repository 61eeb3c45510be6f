import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { acceptSession } from '../../src/wire/control/accept-session.js';
import { decodeAddress, encodeAddress } from '../../src/wire/control/address.js';
import { Mode } from '../../src/wire/control/modes.js';
import { dscpOf, requestSession, typePOf } from '../../src/wire/control/request-session.js';
import { serverGreeting } from '../../src/wire/control/server-greeting.js';
import { serverStart, serverStartTime } from '../../src/wire/control/server-start.js';
import { sessionList } from '../../src/wire/control/session-list.js';
import { setUpResponse } from '../../src/wire/control/set-up-response.js';
import { composeSid } from '../../src/wire/control/sid.js';
import { startAck, startSessions } from '../../src/wire/control/start-sessions.js';
import { stopSessions } from '../../src/wire/control/stop-sessions.js';

const filled = (length, octet) => Buffer.alloc(length, octet);
const mbz = (octets) => '..'.repeat(octets);
const sidA = 'a1'.repeat(16);
const sidB = 'b2'.repeat(16);
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

// Each row is written from its RFC's figure. A dot is four bits that must be zero.
const golden = [
  {
    name: 'Server Greeting (RFC 4656)',
    message: serverGreeting,
    figure: `${mbz(12)} 0000037f ${'c1'.repeat(16)} ${'5a'.repeat(16)} 00008000 ${mbz(12)}`,
    value: { modes: 0x37f, challenge: filled(16, 0xc1), salt: filled(16, 0x5a), count: 32768 },
  },
  {
    name: 'Set-Up-Response (RFC 4656)',
    message: setUpResponse,
    figure: `00000112 636cc3a9 00 ${mbz(75)} ${'70'.repeat(64)} ${'1f'.repeat(16)}`,
    value: { mode: 0x112, keyId: 'clé', token: filled(64, 0x70), clientIv: filled(16, 0x1f) },
  },
  {
    name: 'Server-Start (RFC 4656)',
    message: serverStart,
    figure: `${mbz(15)} 05 ${'2e'.repeat(16)}`,
    value: { accept: 5, serverIv: filled(16, 0x2e) },
  },
  {
    name: 'the last block of Server-Start (RFC 4656)',
    message: serverStartTime,
    figure: `eed1a1ea 6c389f83 ${mbz(8)}`,
    value: 0xeed1a1ea6c389f83n,
  },
  {
    name: 'Request-TW-Session with Reflect Octets (RFC 6038)',
    message: requestSession,
    figure:
      `05 .6 00 00 00000000 00000000 d2f1 035e 20010db8${'00'.repeat(11)}01 ` +
      `20010db8${'00'.repeat(11)}02 ${'00'.repeat(16)} 00000080 eed1a1fa 80000000 ` +
      `00000002 00000000 2e000000 beef 0020 ${mbz(4)}`,
    value: {
      command: 5,
      ipVersion: 6,
      confSender: false,
      confReceiver: false,
      scheduleSlots: 0,
      packets: 0,
      senderPort: 54001,
      receiverPort: 862,
      senderAddress: encodeAddress('2001:db8::1'),
      receiverAddress: encodeAddress('2001:db8::2'),
      sid: filled(16, 0),
      paddingLength: 128,
      startTime: 0xeed1a1fa80000000n,
      timeout: 2n << 32n,
      typeP: typePOf(46),
      octetsToReflect: 0xbeef,
      paddingToReflect: 32,
    },
  },
  {
    name: 'Accept-Session with Reflect Octets (RFC 6038)',
    message: acceptSession,
    figure: `00 .. c351 ${sidA} beef 1234 ${mbz(8)}`,
    value: {
      accept: 0,
      port: 50001,
      sid: hex(sidA),
      reflectedOctets: 0xbeef,
      serverOctets: 0x1234,
    },
  },
  { name: 'Start-Sessions (RFC 4656)', message: startSessions, figure: `02 ${mbz(15)}` },
  { name: 'Start-Ack (RFC 4656)', message: startAck, figure: `04 ${mbz(15)}`, value: 4 },
  {
    name: 'Stop-Sessions (RFC 5357)',
    message: stopSessions,
    figure: `03 02 .... 00002710 ${mbz(8)}`,
    value: { accept: 2, sessions: 10_000 },
  },
  {
    name: 'Start-N-Sessions (RFC 5938)',
    message: sessionList,
    figure: `07 00 ${mbz(10)} 00000002 ${sidA} ${sidB}`,
    value: { command: 7, accept: 0, sids: [hex(sidA), hex(sidB)] },
  },
  {
    name: 'Start-N-Ack (RFC 5938)',
    message: sessionList,
    figure: `08 05 ${mbz(10)} 00000001 ${sidB}`,
    value: { command: 8, accept: 5, sids: [hex(sidB)] },
  },
  {
    name: 'Stop-N-Sessions (RFC 5938)',
    message: sessionList,
    figure: `09 00 ${mbz(10)} 00000001 ${sidA}`,
    value: { command: 9, accept: 0, sids: [hex(sidA)] },
  },
  {
    name: 'Stop-N-Ack (RFC 5938)',
    message: sessionList,
    figure: `0a 01 ${mbz(10)} 00000002 ${sidB} ${sidA}`,
    value: { command: 10, accept: 1, sids: [hex(sidB), hex(sidA)] },
  },
];

describe.each(golden)('$name', ({ message, figure, value }) => {
  const bytes = hex(figure.replaceAll('.', '0'));

  test('is written and read as its figure shows', () => {
    expect(message.encode(value).toString('hex')).toBe(bytes.toString('hex'));
    expect(message.decode(bytes)).toEqual(value);
  });

  test('is read alike whatever its MBZ fields hold', () => {
    expect(message.decode(hex(figure.replaceAll('.', 'f')))).toEqual(value);
  });

  test('is refused when cut short', () => {
    for (let length = 0; length < bytes.length; length++) {
      expect(() => message.decode(bytes.subarray(0, length))).toThrow(RangeError);
    }
  });

  test('is read or refused by length, whichever octet is altered', () => {
    const alteration = fc.tuple(fc.nat(bytes.length - 1), fc.nat(255));
    fc.assert(
      fc.property(fc.array(alteration, { maxLength: 8 }), (alterations) => {
        const altered = Buffer.from(bytes);
        for (const [at, octet] of alterations) altered[at] = octet;
        if (message === sessionList && altered.readUInt32BE(12) > bytes.readUInt32BE(12)) {
          expect(() => message.decode(altered)).toThrow(RangeError);
        } else {
          expect(() => message.encode(message.decode(altered))).not.toThrow();
        }
      }),
    );
  });
});

test('the mode bits are those that IANA registered', () => {
  expect(Mode).toEqual({
    open: 1,
    authenticated: 2,
    encrypted: 4,
    mixed: 8,
    individualSessionControl: 16,
    reflectOctets: 32,
    symmetricalSize: 64,
    ikev2Derived: 128,
    dscpEcnMonitoring: 256,
    ptpTimestamps: 512,
  });
});

test('a reserved Accept value is read as a failure', () => {
  expect([5, 6, 255].map((accept) => startAck.decode(filled(16, accept)))).toEqual([5, 1, 1]);
});

test('a Type-P Descriptor that is more than a DSCP names none', () => {
  expect([0x2e000000, 0x6e000000, 0x0000002e].map(dscpOf)).toEqual([46, undefined, undefined]);
});

test('an address field drops the zone, and zero is no address', () => {
  expect(decodeAddress(encodeAddress('fe80::1%eth0'), 6)).toBe('fe80::1');
  expect(decodeAddress(hex(`c0000201${'ff'.repeat(12)}`), 4)).toBe('192.0.2.1');
  expect(decodeAddress(hex(`00000000${'ff'.repeat(12)}`), 4)).toBeUndefined();
});

test('a SID is an address, a timestamp and random octets', () => {
  const sid = composeSid('2001:db8::c000:201', 0xeed1a1f957c3504cn, hex('28706f0f'));
  expect(sid).toEqual(hex('c0000201 eed1a1f957c3504c 28706f0f'));
});
