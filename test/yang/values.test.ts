import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { decimal64, decodeObject, getAt, parsePath } from '../../src/yang/index.js';
import { scaleDecimal, unscaleDecimal } from '../../src/yang/numbers.js';
import { parseValue } from '../../src/yang/values.js';
import { agentWith, yangErrorOf, request, sessions, twampWith } from '../support/model.js';

const session = '/twamp-agent:agent/light/session=a';
const stored = (leaf, value, options?) =>
  getAt(
    decodeObject(schema, sessions({ [leaf]: value }), options),
    parsePath(schema, `${session}/${leaf}`),
  );
const errorMessage = (document) => yangErrorOf(() => decodeObject(schema, document))?.message;

describe('values', () => {
  it.each([
    ['periodic-interval', '+01.500', '1.5'],
    ['periodic-interval', '2', '2.0'],
    ['periodic-interval', '-0.0', '0.0'],
    ['periodic-interval', '92233720368547.75807', '92233720368547.75807'],
    ['sender-ip', '2001:DB8:0:0:1:0:0:1', '2001:db8::1:0:0:1'],
    ['sender-ip', 'FE80::0001%Eth0', 'fe80::1%Eth0'],
    ['sender-ip', '::ffff:c000:201', '::ffff:192.0.2.1'],
    ['reflector', '2001:DB8:0::1', '2001:db8::1'],
    ['reflector', '[FE80::0001%Eth0]', '[fe80::1%Eth0]'],
    ['reflector', 'Probe.example', 'Probe.example'],
  ])('%s %j is stored as %j', (leaf, given, canonical) => {
    expect(stored(leaf, given)).toBe(canonical);
  });

  it.each([
    ['periodic-interval', 0.1, '0.1'],
    ['periodic-interval', '1e-05', '0.00001'],
    ['periodic-interval', '.5', '0.5'],
    ['number-of-packets', '1e+06', 1_000_000],
    ['number-of-packets', ' 010 ', 10],
    ['enabled', 'True', true],
    ['enabled', 'OFF', false],
    ['protocol', ' stamp\u00a0', 'stamp'],
    ['key-id', 7, '7'],
  ])('%s %j is %j in a file, and refused in a request', (leaf, given, meant) => {
    expect(stored(leaf, given, { lenient: true })).toBe(meant);
    expect(yangErrorOf(() => stored(leaf, given))?.message).toContain(
      `must be written as ${JSON.stringify(meant)}`,
    );
  });

  it.each([
    ['periodic-interval', '0.000001'],
    ['periodic-interval', '0,5'],
    ['periodic-interval', '100ms'],
    ['periodic-interval', '1e999'],
    ['number-of-packets', 1.5],
    ['number-of-packets', ''],
    ['enabled', 1],
    ['sender-ip', '192.0.2.01'],
  ])('%s %j is refused even in a file, and never rounded', (leaf, given) => {
    expect(yangErrorOf(() => stored(leaf, given, { lenient: true }))?.tag).toBe('invalid-value');
  });

  it('says what was expected and what came', () => {
    expect(errorMessage(sessions({ 'test-packet-dscp': 64 }))).toBe(
      'test-packet-dscp must be a whole number in 0..63, not 64',
    );
    expect(errorMessage(request({ 'sender-udp-port': 0 }))).toBe(
      'sender-udp-port must be a whole number in 1..65535 or autoallocate, not 0',
    );
    expect(errorMessage(sessions({ 'periodic-interval': '100ms' }))).toBe(
      'periodic-interval must be a number with at most 5 decimals, not "100ms"',
    );
    expect(errorMessage(sessions({ 'sender-ip': 'here' }))).toBe(
      'sender-ip must be an IPv4 address or an IPv6 address, not "here"',
    );
  });

  it('suggests the enumeration or bit that was meant', () => {
    expect(errorMessage(sessions({ protocol: 'STAMP' }))).toMatch(/did you mean "stamp"\?$/);
    expect(errorMessage(twampWith({ server: { modes: 'authenticated encripted' } }))).toMatch(
      /did you mean "encrypted"\?$/,
    );
  });

  it('never quotes a secret', () => {
    const keys = { 'key-chain': [{ 'key-id': 'k', 'secret-key': 'correct horse' }] };
    expect(errorMessage(agentWith(keys))).toBe('secret-key must be base64');
    expect(errorMessage(twampWith({ client: keys }))).toBe('secret-key must be base64');
  });

  it.each(['\0', '\x1b[2J', '\ud800', '\uffff'])(
    'refuses %j, which XML could not return',
    (name) => {
      expect(errorMessage(sessions({ name }))).toBe('name may not hold control characters');
    },
  );

  it('refuses a day that does not exist', () => {
    const { type } = schema.rpcs
      .flatMap((rpc) => rpc.input.children)
      .find(({ name }) => name === 'since');
    expect(parseValue(type, '2028-02-29T00:00:00+01:00', 'string')).toBeDefined();
    expect(parseValue(type, '2027-02-29T00:00:00Z', 'string')).toBeUndefined();
    expect(parseValue(type, '2027-13-01T00:00:00Z', 'string')).toBeUndefined();
  });
});

describe('decimal64', () => {
  it.each([
    [0.000012345, '0.000012345'],
    [1e-10, '0.0'],
    [-1e-10, '0.0'],
    [100, '100.0'],
    [-0.27, '-0.27'],
  ])('writes %d as %s', (value, text) => {
    expect(decimal64(value, 9)).toBe(text);
  });

  it('keeps all 64 bits through text', () => {
    const scaled = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
    fc.assert(
      fc.property(
        scaled,
        fc.nat(18),
        (value, digits) => scaleDecimal(unscaleDecimal(value, digits), digits) === value,
      ),
    );
  });
});
