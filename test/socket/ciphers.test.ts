import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openAes, openHmac, portableAes, portableHmac } from '../../src/socket/ciphers.js';

const hex = (text: string) => Buffer.from(text, 'hex');

describe.each([
  ['native', openAes, openHmac],
  ['portable', portableAes, portableHmac],
])('%s ciphers', (_, aesOf, hmacOf) => {
  test("one block is FIPS 197's example, and the rest of the buffer is left alone", () => {
    const aes = aesOf(hex('000102030405060708090a0b0c0d0e0f'));
    const bytes = hex('00112233445566778899aabbccddeeff' + 'abcd');
    aes.encrypt(bytes, 16);
    expect(bytes.toString('hex')).toBe('69c4e0d86a7b0430d8cdb78070b4c55a' + 'abcd');
    aes.decrypt(bytes, 16);
    expect(bytes.toString('hex')).toBe('00112233445566778899aabbccddeeff' + 'abcd');
    aes.close();
  });

  test.each([
    ['sha1', 'effcdf6ae5eb2fa2d27416d5f184df9c'],
    ['sha256', '5bdcc146bf60754e6a042426089575c7'],
  ] as const)('HMAC with %s gives the tag of RFC 2202 or 4231, every time', (digest, tag) => {
    const hmac = hmacOf(digest, Buffer.from('Jefe'));
    const text = Buffer.from('what do ya want for nothing? (not this)');
    const out = Buffer.alloc(20);
    hmac.sign(text, 28, out, 2);
    expect(out.toString('hex')).toBe(`0000${tag}0000`);
    expect(hmac.verify(text, 28, out, 2)).toBe(true);
    out[17] ^= 1;
    expect(hmac.verify(text, 28, out, 2)).toBe(false);
    hmac.close();
  });
});

test('native contexts agree with node:crypto while others come and go', () => {
  const packet = fc.record({
    key: fc.uint8Array({ minLength: 16, maxLength: 16 }),
    hmacKey: fc.uint8Array({ maxLength: 100, size: 'max' }),
    text: fc.uint8Array({ minLength: 112, maxLength: 112 }),
    blocks: fc.integer({ min: 1, max: 6 }),
  });
  fc.assert(
    fc.property(fc.array(packet, { maxLength: 12 }), (packets) => {
      const opened = packets.map(({ key, hmacKey }) => [openAes(key), openHmac('sha1', hmacKey)]);
      for (const [index, { key, hmacKey, text, blocks }] of packets.entries()) {
        const [aes, hmac] = opened[index];
        const [ours, theirs] = [text.slice(), text.slice()];
        hmac.sign(ours, 96, ours, 96);
        portableHmac('sha1', hmacKey).sign(theirs, 96, theirs, 96);
        aes.encrypt(ours, blocks * 16);
        portableAes(key).encrypt(theirs, blocks * 16);
        expect(ours).toEqual(theirs);
        aes.decrypt(ours, blocks * 16);
        expect(ours.subarray(0, 96)).toEqual(text.subarray(0, 96));
        aes.close();
        hmac.close();
      }
    }),
  );
});

test('the addon refuses what would reach outside a buffer, or a closed context', () => {
  const [aes, hmac] = [openAes(Buffer.alloc(16)), openHmac('sha1', Buffer.alloc(32))];
  const bytes = Buffer.alloc(32);
  for (const length of [48, 17, -16]) expect(() => aes.encrypt(bytes, length)).toThrow(RangeError);
  expect(() => hmac.sign(bytes, 33, bytes, 0)).toThrow(RangeError);
  for (const at of [17, -1]) expect(() => hmac.verify(bytes, 1, bytes, at)).toThrow(RangeError);
  expect(() => openAes(Buffer.alloc(15))).toThrow(RangeError);
  aes.close();
  aes.close();
  expect(() => aes.decrypt(bytes, 16)).toThrow(RangeError);
});
