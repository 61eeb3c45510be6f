import { describe, expect, test } from 'vitest';
import { nanosecondsOf } from '../../support/puppet.js';
import {
  anyTime,
  hmacOf,
  like,
  ntpAt,
  octets,
  openRequest,
  signedStampRequest,
  stampRequest,
  timeOf,
  word,
  zeros,
} from '../../support/raw-packets.js';
import { dropsOf, startBench } from '../../support/reflector-bench.js';

const { light } = await startBench();
const format = { protocol: 'stamp' };
const stateful = { refwait: 900, maxSenders: 100 };
const followUp = `80 07 0010 ${zeros(16)}`;
const directMeasurement = `80 05 000c 00000009 ${zeros(8)}`;

/** RFC 8972 figure 2, of a stateless reflector. */
const reply = (sequence: number, ssid: string, rest = '') =>
  like(
    `${word(sequence)} ${anyTime} .... ${ssid} ${anyTime} ` +
      `${word(sequence)} ${timeOf(sequence)} 8123 0000 ff 000000 ${rest}`,
  );

const tlvsOf = ({ bytes }, base = 44) => bytes.toString('hex', base);

test('the base packet comes back with its SSID', async () => {
  const { peer } = await light({ format });
  expect((await peer.ask(stampRequest(3))).hex).toMatch(reply(3, 'beef'));
});

test('an MBZ field that is not zero is ignored', async () => {
  const { peer } = await light({ format });
  const base = `beef ${'ff'.repeat(28)}`;
  expect((await peer.ask(openRequest(3, base))).hex).toMatch(reply(3, 'beef'));
  const { hex } = await peer.ask(openRequest(4, `${base} 80 01 0001 aa`));
  expect(hex).toMatch(reply(4, 'beef', '00 01 0001 aa'));
});

test.each([
  ['Extra Padding is kept', '80 01 0003 aabbcc', '00 01 0003 aabbcc'],
  ['Timestamp Information names software stamps', '80 03 0004 00000000', '00 03 0004 0.020.02'],
  ['an unknown type is flagged and kept', '00 c8 0001 aa 80 01 0000', '80 c8 0001 aa 00 01 0000'],
  ['a wrong length ends the answers', '80 04 0001 aa 80 01 0000', '40 04 0001 aa 80 01 0000'],
  ['a length past the end is malformed', '80 01 ffff aa', '40 01 ffff aa'],
  ['Follow-Up Telemetry is zero without state', followUp, `00 07 0010 ${zeros(16)}`],
  ['Direct Measurement needs state', directMeasurement, directMeasurement],
])('%s', async (_, asked, answered) => {
  const { peer } = await light({ format });
  expect((await peer.ask(stampRequest(1, asked))).hex).toMatch(reply(1, 'beef', answered));
});

test('Class of Service reports the DSCP and ECN that came, and sets the one asked for', async () => {
  const { peer, reflector } = await light({ format });
  const request = stampRequest(0, '80 04 0004 b800 0000');
  const granted = await peer.ask(request, { tos: 0x29 });
  expect([tlvsOf(granted), granted.tos]).toEqual(['00040004b8a40000', 46 << 2]);

  await reflector.configure({ format, dscp: 8 });
  const refused = await peer.ask(request, { tos: 0x29 });
  expect([tlvsOf(refused), refused.tos]).toEqual(['00040004b8a50000', 8 << 2]);
});

test('Direct Measurement shows the requests that a rate limit dropped', async () => {
  const bench = await light({ format, stateful }, { total: 1e6, perSource: 2 });
  await bench.peer.tell(...[0, 1, 2].map((sequence) => stampRequest(sequence)));
  let sent = 3;
  await expect
    .poll(async () => {
      await bench.peer.tell(stampRequest(sent++, directMeasurement));
      return bench.peer.seen('packet').length;
    })
    .toBeGreaterThan(1);
  const bytes = Buffer.from(bench.peer.seen('packet')[1].hex, 'hex');
  const requests = bytes.readUInt32BE(24) + 1;
  expect(requests).toBeGreaterThan(3);
  expect(tlvsOf({ bytes })).toMatch(like(`00 05 000c 00000009 ${word(requests)} ${word(2)}`));
});

test("Follow-Up Telemetry gives the kernel's time for the previous reply", async () => {
  const { peer } = await light({ format, stateful });
  let previous = await peer.ask(stampRequest(10, followUp));
  expect(tlvsOf(previous)).toMatch(like(`00 07 0010 ${zeros(16)}`));
  for (const sequence of [0, 1, 2]) {
    const next = await peer.ask(stampRequest(11 + sequence, followUp));
    expect(tlvsOf(next)).toMatch(like(`00 07 0010 ${word(sequence)} ${anyTime} 02 000000`));
    expect(ntpAt(next.bytes, 52)).toBeGreaterThan(ntpAt(previous.bytes, 4));
    expect(ntpAt(next.bytes, 52)).toBeLessThan(nanosecondsOf(previous.time));
    previous = next;
  }
});

test('each reply of a burst follows up the one before', async () => {
  const { peer } = await light({ format, stateful });
  await peer.tell(...Array.from({ length: 80 }, (_, sequence) => stampRequest(sequence, followUp)));
  const [, ...replies] = await peer.sees('packet', 80);
  for (const [sequence, { hex }] of replies.entries()) {
    expect(hex.slice(2 * 44)).toMatch(like(`00 07 0010 ${word(sequence)} ${anyTime} 02 000000`));
  }
});

describe('with TWAMP Light (RFC 8762 section 4.6)', () => {
  test('a short request gets the base packet', async () => {
    const { peer } = await light({ format });
    expect((await peer.ask(openRequest(2))).hex).toMatch(reply(2, '0000'));
  });

  test('random padding neither splits a session nor is taken for TLVs', async () => {
    const { peer } = await light({ format, stateful });
    for (const sequence of [0, 1]) {
      const padding = `${`a${sequence}`.repeat(30)} 80 04 0004 b8000000 5c`;
      const { hex, tos } = await peer.ask(openRequest(sequence, padding));
      expect(hex).toMatch(reply(sequence, `a${sequence}a${sequence}`, '80 04 0004 b8000000 5c'));
      expect(tos).toBe(0);
    }
  });

  test('a Light reflector answers STAMP at the same size, with no SSID', async () => {
    const { peer } = await light();
    const { bytes } = await peer.ask(stampRequest(4, followUp));
    expect([bytes.length, bytes.readUInt16BE(14), bytes.readUInt32BE(24)]).toEqual([64, 0, 4]);
  });
});

const key = Buffer.from('correct horse');
const classOfService = '80 04 0004 b8000000';
const hmacTlv = (sequence: number, tlvs: string, flags = '80') =>
  `${flags} 08 0010 ${hmacOf('sha256', key, octets(word(sequence) + tlvs)).toString('hex')}`;

describe('in authenticated mode', () => {
  const keyed = { format: { ...format, key } };

  test('the reply is figure 4 of RFC 8972, and a wrong key gets none', async () => {
    const { peer, reflector } = await light(keyed);
    await peer.tell(signedStampRequest(Buffer.from('wrong'), 5), stampRequest(5));
    const { hex, bytes } = await peer.ask(signedStampRequest(key, 6));
    const own = `${word(6)} ${zeros(12)} ${anyTime} .... beef ${zeros(4)} ${anyTime} ${zeros(8)}`;
    const echo = `${word(6)} ${zeros(12)} ${timeOf(6)} 8123 ${zeros(6)} ff ${zeros(15)}`;
    const hmac = hmacOf('sha256', key, bytes.subarray(0, 96)).toString('hex');
    expect(hex).toMatch(like(`${own} ${echo} ${hmac}`));
    expect(dropsOf(reflector)).toEqual({ 'bad-hmac': 1, 'too-short': 1 });
  });

  test('signed TLVs are answered and signed anew', async () => {
    const { peer } = await light(keyed);
    const request = signedStampRequest(key, 6, classOfService + hmacTlv(6, classOfService));
    const answered = '00 04 0004 b8000000';
    expect(tlvsOf(await peer.ask(request), 112)).toMatch(
      like(answered + hmacTlv(6, answered, '00')),
    );
  });

  test('altered TLVs come back with the I flag and have no effect', async () => {
    const { peer } = await light(keyed);
    const request = signedStampRequest(key, 6, classOfService + hmacTlv(7, classOfService));
    const answer = await peer.ask(request);
    expect(tlvsOf(answer, 112)).toMatch(
      like(`a0 04 0004 b8000000 ${hmacTlv(7, classOfService, 'a0')}`),
    );
    expect(answer.tos).toBe(0);
  });
});

describe('in open mode with a key for the TLVs (RFC 8972 section 4.8)', () => {
  const keyed = { format: { ...format, key, keyScope: 'tlvs' } };
  const answered = '00 04 0004 b8000000';

  test.each([
    [
      'signed TLVs are answered and signed anew',
      classOfService + hmacTlv(6, classOfService),
      answered + hmacTlv(6, answered, '00'),
    ],
    ['unsigned TLVs come back with the I flag', classOfService, 'a0 04 0004 b8000000'],
    ['the zeros of TWAMP Light come back as they are', zeros(12), zeros(12)],
  ])('%s', async (_, asked, expected) => {
    const { peer } = await light(keyed);
    expect((await peer.ask(stampRequest(6, asked))).hex).toMatch(reply(6, 'beef', expected));
  });
});
