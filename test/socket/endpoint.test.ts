import { expect, test } from 'vitest';
import { Endpoint } from '../../src/socket/index.js';

test.each([
  ['192.0.2.1', '192.0.2.1:862'],
  ['255.255.255.255', '255.255.255.255:862'],
  ['::ffff:192.0.2.1', '192.0.2.1:862'],
  ['2001:DB8:0:0:0:0:0:1', '[2001:db8::1]:862'],
  ['[2001:db8::1]', '[2001:db8::1]:862'],
  ['[fe80::1%99999]', '[fe80::1%99999]:862'],
  ['2001:db8::1%7', '[2001:db8::1]:862'],
])('%s is %s', (literal, shown) => {
  expect(String(Endpoint.parse(literal, 862))).toBe(shown);
});

test.each(['', 'localhost', '1.2.3', '0x7f.0.0.1', '192.0.2.1:862'])('"%s" is refused', (text) => {
  expect(() => Endpoint.parse(text)).toThrow('is not an IP address');
});

test('a zone that names no interface is refused', () => {
  expect(() => Endpoint.parse('fe80::1%nowhere')).toThrow('no interface "nowhere"');
});

test('one link-local address on two links is two addresses', () => {
  const [first, second, bare] = ['%1', '%2', ''].map((zone) => Endpoint.parse(`fe80::1${zone}`));
  expect([first.equals(second), first.equals(bare)]).toEqual([false, true]);
});
