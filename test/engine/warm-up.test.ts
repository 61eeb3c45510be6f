import { expect, test } from 'vitest';
import { WarmUp } from '../../src/engine/thread/warm-up.js';
import { Endpoint, OutgoingPacket } from '../../src/socket/index.js';

const ms = 1e6;

function setUp(name = 'native') {
  const host = { opened: [], sent: [], hasLoopback: true };
  const warmUp = new WarmUp({
    name,
    open({ address }) {
      host.opened.push(address);
      if (!host.hasLoopback) throw new Error('EADDRNOTAVAIL');
      return {
        local: Endpoint.parse(address, 4000),
        send: ({ to, from, tos, bytes }) =>
          host.sent.push({ to: `${to}`, from: from?.address, tos, hex: bytes.toString('hex') }) > 0,
      };
    },
  });
  const reply = (time, address = '192.0.2.1', fields = {}) => {
    const packet = Object.assign(new OutgoingPacket(Buffer.from('for the peer')), fields);
    packet.to = Endpoint.parse(address, 862);
    warmUp.before(packet, time * ms);
  };
  return { host, reply };
}

test('a warm-up stays on loopback, with the packet’s family and options but not its content', () => {
  const { host, reply } = setUp();
  reply(0, '192.0.2.1', { tos: 0xb8, from: Endpoint.parse('192.0.2.2') });
  reply(100, '2001:db8::1');
  reply(200);
  const hex = '00'.repeat(8);
  expect(host.opened).toEqual(['127.0.0.1', '::1']);
  expect(host.sent).toEqual([
    { to: '127.0.0.1:4000', from: '127.0.0.1', tos: 0xb8, hex },
    { to: '[::1]:4000', from: undefined, tos: 0, hex },
    { to: '127.0.0.1:4000', from: undefined, tos: 0, hex },
  ]);
});

test('a busy thread sends none, in whatever order it reads its sockets', () => {
  const { host, reply } = setUp();
  for (let time = 10; time < 20; time += 0.1) {
    reply(time);
    reply(time - 5);
  }
  expect(host.sent).toHaveLength(1);
});

test('a host without loopback is tried again only now and then', () => {
  const { host, reply } = setUp();
  host.hasLoopback = false;
  for (let time = 0; time < 5000; time += 100) reply(time);
  expect(host.opened).toHaveLength(1);
  host.hasLoopback = true;
  reply(11_000);
  expect(host.sent).toHaveLength(1);
});

test('the node:dgram driver sends none', () => {
  const { host, reply } = setUp('dgram');
  reply(0);
  expect(host.opened).toEqual([]);
});
