import { describe, expect, test } from 'vitest';
import { checkConfiguration } from '../../src/agent/checks.js';
import { schema } from '../../src/model/generated/schema.js';
import { decodeObject, formatPath } from '../../src/yang/index.js';
import { agentWith, light, twampSession } from '../support/documents.js';

const tree = (document: object) => decodeObject(schema, document, { lenient: true });

function refusal(after: object, before = {}) {
  try {
    checkConfiguration(tree(after), tree(before));
  } catch (error) {
    return `${formatPath(error.path)}: ${error.message}`;
  }
}

const session = (more: object) => ({ name: 's', reflector: '192.0.2.2', ...more });
const probe = (more: object) => agentWith({ probe: [{ name: 'p', target: '192.0.2.2', ...more }] });
const mesh = (more: object) => agentWith({ mesh: [{ name: 'm', peer: ['192.0.2.2'], ...more }] });
const reflectors = (...reflector: object[]) => agentWith({ light: { reflector } });
const dns = { 'query-name': 'example.com' };
const key = { 'key-id': 'k', 'secret-key': 'c2VjcmV0' };

describe('a light session', () => {
  test.each([
    [{ 'periodic-interval': 0 }, /periodic-interval: .* above zero/],
    [{ 'periodic-interval': -1 }, /periodic-interval: .* above zero/],
    [{ lambda: 0 }, /lambda: .* above zero/],
    [{ lambda: 1, 'max-interval': 0 }, /max-interval: .* above zero/],
    [{ 'number-of-packets': 0 }, /number-of-packets: .* leave it out/],
    [{ 'sender-ip': '::1' }, /sender-ip: sender-ip is IPv6 but 192.0.2.2 is IPv4/],
    [{ 'address-family': 'ipv6' }, /address-family: .* remove address-family/],
    [{ reflector: 'a.example', 'sender-ip': '::1', 'address-family': 'ipv4' }, /sender-ip is IPv6/],
    [{ reflector: '192.0.2.2:862' }, /reflector: .* give the port in its own leaf/],
    [{ reflector: '[::1]:862' }, /give the port in its own leaf/],
    [{ reflector: '192.0.2.256' }, /not an IPv4 address/],
    [{ reflector: 'two words' }, /neither an IP address nor a host name/],
    [{ reflector: '0.0.0.0' }, /not the address of one host/],
    [{ reflector: 'ff02::1%eth0' }, /multicast/],
    [{ reflector: 'fe80::1' }, /fe80::1%eth0/],
    [
      { protocol: 'stamp', 'key-id': 'k' },
      /key-id: .* put the key in twamp-agent:agent\/key-chain/,
    ],
    [{ label: [{ name: 'peer', value: 'x' }] }, /label\[name='peer'\]: .* reserved/],
    [{ label: [{ name: '__name__', value: 'x' }] }, /reserved/],
    [{ thresholds: { delay: { raise: 1, clear: 2 } } }, /delay\/clear: .* between 0 and raise/],
    [{ thresholds: { delay: { raise: -1 } } }, /zero or more/],
    [{ thresholds: { 'loss-ratio': { raise: 1, direction: 'forward' } } }, /stateful-reflector/],
    [{ 'pm-index': [1], 'periodic-interval': 1 }, /pm-index: .* fixes periodic-interval at 0.02/],
    [{ 'pm-index': [1, 4] }, /different streams/],
    [{ 'pm-index': [99] }, /not supported/],
  ])('with %j is refused, with its place and its cure', (more, expected) => {
    expect(refusal(light(session(more)))).toMatch(expected);
  });

  test.each([
    { reflector: '[2001:db8::1]' },
    { reflector: 'fe80::1%eth0' },
    { reflector: '[fe80::1%eth0]' },
    { reflector: '::ffff:192.0.2.2', 'sender-ip': '192.0.2.1' },
    { reflector: 'a_b.example.', 'address-family': 'ipv6' },
    { name: '__proto__', label: [{ name: 'constructor', value: '"\n' }] },
    { 'pm-index': [1, 2] },
  ])('with %j is accepted', (more) => {
    expect(refusal(light(session(more)))).toBeUndefined();
  });

  test('takes a key only with STAMP', () => {
    const keyed = (protocol: string) =>
      agentWith({ 'key-chain': [key], light: { session: [session({ protocol, 'key-id': 'k' })] } });
    expect(refusal(keyed('twamp-light'))).toMatch(/set protocol to stamp/);
    expect(refusal(keyed('stamp'))).toBeUndefined();
  });
});

describe('the other kinds', () => {
  test.each([
    [probe({ dns, 'periodic-interval': 0 }), /above zero/],
    [probe({ dns, 'padding-length': 9 }), /no padding/],
    [probe({ dns, 'pm-index': [4], 'loss-timeout': 3 }), /fixes loss-timeout at 5/],
    [probe({ icmp: {}, 'pm-index': [4] }), /needs a dns probe/],
    [probe({ icmp: {}, thresholds: { delay: { raise: 1, direction: 'reverse' } } }), /round trip/],
    [mesh({ peer: ['a b'] }), /peer\[\.='a b'\]: .* neither/],
    [mesh({ lambda: 0 }), /above zero/],
    [mesh({ label: [{ name: 'peer_node', value: 'x' }] }), /reserved/],
    [twampSession(862, 't', { 'periodic-interval': 0 }), /test-session\[name='t'\].* above zero/],
    [twampSession(862, 't', { 'twamp-agent:label': [{ name: 'le', value: '1' }] }), /reserved/],
    [agentWith({ 'key-chain': [{ 'key-id': 'k' }] }), /has no secret/],
    [agentWith({ 'key-chain': [{ ...key, 'key-id': 'é'.repeat(41) }] }), /80 octets/],
  ])('%j is refused', (document, expected) => {
    expect(refusal(document)).toMatch(expected);
  });

  test('an ICMP stream may have an interval of zero', () => {
    expect(refusal(probe({ icmp: {}, 'periodic-interval': 0 }))).toBeUndefined();
  });
});

describe('names', () => {
  const twamp = twampSession(862, 's');

  test('the two halves of a TWAMP session share one', () => {
    expect(refusal(twamp)).toBeUndefined();
  });

  test('the newcomer is the one that is refused', () => {
    const both = { ...twamp, ...light(session({})) };
    expect(refusal(both, twamp)).toMatch(/^\/twamp-agent:agent\/light\/.* taken by a test-session/);
    expect(refusal(both, light(session({})))).toMatch(/^\/ietf-twamp.* taken by a light session/);
  });

  test('two connections cannot request the same one', () => {
    const [connection] = twamp['ietf-twamp:twamp'].client['ctrl-connection'];
    const client = { 'ctrl-connection': [connection, { ...connection, name: 'other' }] };
    expect(refusal({ 'ietf-twamp:twamp': { client } }, twamp)).toMatch(
      /ctrl-connection\[name='other'\].* taken by .* "self"/,
    );
  });

  test('one edit may pass a name from one kind of session to another', () => {
    expect(refusal(probe({ name: 's', icmp: {} }), light(session({})))).toBeUndefined();
  });
});

test('a key that is in use cannot be removed, though its user is untouched', () => {
  const sessions = { session: [session({ protocol: 'stamp', 'key-id': 'k' })] };
  const before = tree(agentWith({ 'key-chain': [key], light: sessions }));
  const after = agentWith({ light: before['twamp-agent:agent'].light });
  expect(() => checkConfiguration(after, before)).toThrow(/light session "s" uses key-id "k"/);
});

describe('UDP ports', () => {
  test.each([
    [{}, {}],
    [{}, { 'listen-ip': '::1' }],
    [{ 'listen-ip': '0.0.0.0' }, { 'listen-ip': '127.0.0.1' }],
  ])('reflectors on %j and %j clash', (a, b) => {
    expect(refusal(reflectors({ name: 'a', ...a }, { name: 'b', ...b }))).toMatch(
      /name='b'.* UDP port 862 is taken by reflector "a"/,
    );
  });

  test.each([
    [{}, { 'udp-port': 863 }],
    [{}, { enabled: false }],
    [{ 'listen-ip': '0.0.0.0' }, { 'listen-ip': '::1' }],
    [{ 'listen-ip': '127.0.0.2' }, { 'listen-ip': '127.0.0.1' }],
  ])('reflectors on %j and %j do not', (a, b) => {
    expect(refusal(reflectors({ name: 'a', ...a }, { name: 'b', ...b }))).toBeUndefined();
  });

  test('two sessions cannot send from one', () => {
    const from = (name: string) => session({ name, 'sender-udp-port': 9000 });
    expect(refusal(light(from('a'), from('b')))).toMatch(/taken by light session "a"/);
  });
});
