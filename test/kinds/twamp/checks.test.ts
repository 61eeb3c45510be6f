import { expect, test } from 'vitest';
import { checkConfiguration } from '../../../src/agent/checks.js';
import { preferencesOf } from '../../../src/kinds/twamp/modes.js';
import { formatPath } from '../../../src/yang/index.js';
import { clientDocument, continuous, inMode, twamp } from '../../support/twamp.js';

const server = (leaves) => ({ [twamp]: { server: leaves } });
const client = (parts) => clientDocument(862, parts);
const session = (request, sender) => client({ sessions: { a: { request, sender } } });

const copies = { 'twamp-agent:stateful-reflector': false, 'periodic-interval': '0.02' };
const forwardLoss = { 'loss-ratio': { raise: '1', direction: 'forward' } };

function refusalOf(after, before) {
  try {
    checkConfiguration(after, before);
  } catch (error) {
    return `${formatPath(error.path).split('/').at(-1)}: ${error.message}`;
  }
}

test.each([
  [server({ count: 21 }), /^count: count is 21, above max-count-exponent \(20\)/],
  [server({ 'max-count-exponent': 12 }), /^count: count is 15, above/],
  [server({ count: 31, 'max-count-exponent': 31 }), /^count: .* above 30/],
  [server({ modes: 'encrypted IKEv2Derived' }), /^modes: IKEv2-derived keys .* not supported/],
  [server({ modes: 'reflect-octets' }), /^modes: modes has no security mode/],
  [server({ 'twamp-agent:test-port-range': { 'upper-port': 9000 } }), /lower-port is above/],
  [client(inMode('authenticated IKEv2Derived')), /^mode: IKEv2-derived keys/],
  [client({ client: inMode('encrypted').client }), /only keyed modes, and "peer" has no key-id/],
  [client({ connection: { 'client-ip': '::1' } }), /^client-ip: .* different address families/],
  [client({ address: 'fe80::1' }), /^server-ip: .* add its interface/],
  [session({ 'sender-ip': '::1' }), /^sender-ip: .* different address families/],
  [session({ 'reflector-ip': '::1' }), /^reflector-ip: .* give a sender-ip/],
  [session({ 'reflector-ip': '224.0.0.1' }), /^reflector-ip: .* multicast/],
  [session({}, { 'number-of-packets': 0 }), /^number-of-packets: .* or set continuous/],
  [session({ 'pm-reg-list': [{ 'pm-index': 1 }] }), /^pm-reg-list: /],
  [session({ 'pm-reg-list': [{ 'pm-index': 17 }] }, copies), /^pm-reg-list: .* stateful-reflector/],
  [session({}, { ...copies, 'twamp-agent:thresholds': forwardLoss }), /^direction: .* stateful/],
])('the edit is refused with a way to mend it: %$', (document, why) => {
  expect(refusalOf(document)).toMatch(why);
});

test.each([
  server({ count: 20, modes: 'unauthenticated' }),
  client(inMode('encrypted')),
  session({ 'sender-ip': '::1', 'reflector-ip': '::1' }),
  session({}, { 'number-of-packets': 0, ...continuous }),
  session({ 'pm-reg-list': [{ 'pm-index': 1 }] }, { 'periodic-interval': '0.02' }),
])('a sound edit passes: %$', (document) => {
  expect(refusalOf(document)).toBeUndefined();
});

test('an edit is judged with the parts that it left alone', () => {
  const before = session({ 'pm-reg-list': [{ 'pm-index': 1 }] }, { 'periodic-interval': '0.02' });
  const [peer] = before[twamp].client['ctrl-connection'];
  const edited = (part) => refusalOf({ [twamp]: { ...before[twamp], ...part } }, before);
  expect(edited({ 'session-sender': client()[twamp]['session-sender'] })).toMatch(/^pm-reg-list/);
  expect(edited({ client: { 'ctrl-connection': [{ ...peer, 'server-ip': '::1' }] } })).toMatch(
    /different address families/,
  );
  expect(edited({ client: { ...inMode('encrypted').client, 'ctrl-connection': [peer] } })).toMatch(
    /has no key-id/,
  );
});

test('modes are preferred by priority, and an entry of extensions alone goes with each', () => {
  const chain = [
    { priority: 9, mode: 'unauthenticated' },
    { priority: 5, mode: 'symmetrical-size' },
    { priority: 1, mode: 'authenticated encrypted reflect-octets' },
  ];
  const masks = (hasKey) => preferencesOf(chain, hasKey).map((p) => p.security | p.extensions);
  expect(masks(true)).toEqual([4 | 32 | 64, 2 | 32 | 64, 1 | 64]);
  expect(masks(false)).toEqual([1 | 64]);
});
