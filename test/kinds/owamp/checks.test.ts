import { expect, test } from 'vitest';
import { checkedTree } from '../../../src/agent/measure-once.js';
import { owampDocument } from '../../support/owamp.js';

const session = (leaves, more) =>
  owampDocument({ session: [{ name: 'a', server: '127.0.0.1', ...leaves }] }, more);
const servers = (owamp, twamp) => ({
  ...owampDocument({ server: owamp }),
  'ietf-twamp:twamp': { server: twamp },
});
const watching = (direction) => ({ thresholds: { 'loss-ratio': { raise: '1', direction } } });

test.each([
  [session({}, { light: { session: [{ name: 'a', reflector: '127.0.0.1' }] } }), /"a" is taken/],
  [session({ 'key-id': 'other' }), /would have no key/],
  [session({ mode: 'encrypted' }), /needs a key: set key-id/],
  [session({ server: '127.0.0.1:861' }), /has a port in it/],
  [session({ 'sender-ip': '::1' }), /one family/],
  [session({ 'periodic-interval': '0' }), /above zero/],
  [session({ lambda: '1', 'max-interval': '2' }), /remove max-interval/],
  [session({ 'pm-index': [1] }), /needs a TWAMP or STAMP session/],
  [session(watching()), /no round-trip figures: .* forward or reverse/],
  [session({ direction: 'to', ...watching('reverse') }), /no reverse figures/],
  [session({ label: [{ name: 'direction', value: 'x' }] }), /reserved/],
  [
    owampDocument({ server: { 'test-port-range': { 'lower-port': 2, 'upper-port': 1 } } }),
    /swap them/,
  ],
  [owampDocument({ server: { modes: '' } }), /modes is empty/],
  [servers({ 'server-tcp-port': 862 }, { count: 10 }), /both want TCP port 862/],
  [
    servers(
      { 'listen-ip': ['0.0.0.0'] },
      { 'server-tcp-port': 861, 'twamp-agent:listen-ip': ['127.0.0.1'] },
    ),
    /both want/,
  ],
])('edit %# is refused, with a remedy', (document, message) => {
  expect(() => checkedTree(document)).toThrow(message);
});

test.each([
  session({ 'pm-index': [6, 11], 'key-id': 'probe' }),
  session({ direction: 'from', ...watching('reverse') }),
  servers(
    { 'listen-ip': ['::1'] },
    { 'server-tcp-port': 861, 'twamp-agent:listen-ip': ['127.0.0.1'] },
  ),
  servers({ 'server-tcp-port': 862 }, { 'admin-state': false }),
])('edit %# is accepted', (document) => {
  expect(checkedTree(document)).toHaveProperty(['twamp-agent:agent', 'owamp']);
});
