import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Endpoint } from '../../src/socket/index.js';
import { amendChecksum, payloadOffset, readFrame, writeHeaders } from '../../src/wire/frame.js';
import { damaged, octets } from '../support/bytes.js';

const macs = '020000000002 020000000001';

// Linux sent these, with checksum offloading off.
const recorded = [
  {
    from: '192.0.2.1',
    to: '192.0.2.2',
    frame: octets(
      `${macs} 0800 45b80021 00004000 ff11f70f c0000201 c0000202 c350035e 000d714f 68656c6c 6f`,
    ),
  },
  {
    from: '2001:db8::1',
    to: '2001:db8::2',
    frame:
      octets(`${macs} 86dd 6b800000 000d11ff 20010db8 00000000 00000000 00000001 20010db8 00000000 00000000 00000002
      c350035e 000d99de 68656c6c 6f`),
  },
];
const [ipv4, ipv6] = recorded.map(({ frame }) => frame);

const blank = () => ({ from: new Endpoint(), to: new Endpoint(), ttl: 0, tos: 0, length: 0 });

function read(frame) {
  const datagram = blank();
  const at = readFrame(frame, frame.length, datagram);
  return at && { ...datagram, payload: frame.subarray(at, at + datagram.length) };
}

const datagramOf = ({ from, to }, length) => ({
  from: Endpoint.parse(from, 50000),
  to: Endpoint.parse(to, 862),
  ttl: 255,
  tos: 0xb8,
  length,
});

function write(ends, payload) {
  const datagram = datagramOf(ends, payload.length);
  const head = Buffer.concat([octets(macs)], payloadOffset(datagram.to));
  const frame = Buffer.concat([head, payload]);
  writeHeaders(frame, datagram);
  return frame;
}

function changed(frame, at, text) {
  const copy = Buffer.from(frame);
  copy.set(octets(text), at);
  return copy;
}

describe.each(recorded)('a frame to $to', (ends) => {
  const payload = Buffer.from('hello');

  test('is written as the kernel writes it', () => {
    expect(write(ends, payload)).toEqual(ends.frame);
  });

  test("is read with its addresses and header fields, and without Ethernet's padding", () => {
    const padded = Buffer.concat([ends.frame, octets('ee*13')]);
    expect(read(padded)).toEqual({ ...datagramOf(ends, 5), payload });
  });

  test('has the same checksum if its clock is written last', () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 12, maxLength: 99 }), (bytes) => {
        const whole = write(ends, Buffer.from(bytes));
        const frame = write(ends, Buffer.from(bytes).fill(0, 4, 12));
        const at = frame.length - bytes.length;
        frame.set(bytes, at);
        amendChecksum(frame, at, 4, 12);
        expect(frame).toEqual(whole);
      }),
    );
  });

  test('is refused if cut short anywhere, or with any bit of its datagram flipped', () => {
    for (let at = 0; at < ends.frame.length; at++) {
      expect(read(ends.frame.subarray(0, at))).toBeUndefined();
    }
    for (let bit = 0; bit < 13 * 8; bit++) {
      const frame = Buffer.from(ends.frame);
      frame[frame.length - 1 - (bit >> 3)] ^= 1 << (bit & 7);
      expect(read(frame)).toBeUndefined();
    }
  });

  test('is never read beyond its end, however it is damaged', () => {
    fc.assert(
      fc.property(damaged(ends.frame), (frame) => {
        const found = read(frame);
        if (found) expect(found.payload).toHaveLength(found.length);
      }),
      { numRuns: 3000 },
    );
  });
});

test.each([
  ['IPv4 without a checksum', changed(ipv4, 40, '0000')],
  ['a checksum that was left for the NIC to finish', changed(ipv4, 40, '8422')],
  [
    'IPv4 options',
    octets(
      `${macs} 0800 46b80025 00004000 ff11f409 c0000201 c0000202 01010101 ${ipv4.toString('hex', 34)}`,
    ),
  ],
])('%s is read', (_, frame) => {
  expect(String(read(frame)?.payload)).toBe('hello');
});

test.each([
  ['a first fragment', changed(changed(ipv4, 20, '2000'), 24, '1710')],
  ['a wrong IPv4 header checksum', changed(ipv4, 22, 'fe')],
  ['IPv6 without a checksum', changed(ipv6, 60, '0000')],
  ['an IPv6 extension header', changed(ipv6, 20, '00')],
  ['a VLAN tag', changed(ipv4, 12, '8100')],
  ['an IPv4 address in IPv6', write({ from: '192.0.2.1', to: '2001:db8::2' }, octets('00'))],
])('%s is refused', (_, frame) => {
  expect(read(frame)).toBeUndefined();
});
