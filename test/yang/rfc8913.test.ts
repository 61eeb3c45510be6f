import { describe, expect, it } from 'vitest';
import { checkConfiguration } from '../../src/agent/checks.js';
import { schema } from '../../src/model/generated/schema.js';
import { decodeTree, parseDocument, validate } from '../../src/yang/index.js';
import { twampWith } from '../support/model.js';

// The values of the examples in RFC 8913, section 6 and appendix A, less their read-only leaves.

const enabled = { 'admin-state': true };
const key = (id, secret) => ({ 'key-id': id, 'secret-key': secret });
const session = (name, [senderIp, senderPort], [reflectorIp, reflectorPort], more = {}) => ({
  name,
  'sender-ip': senderIp,
  'sender-udp-port': senderPort,
  'reflector-ip': reflectorIp,
  'reflector-udp-port': reflectorPort,
  'start-time': '0',
  ...more,
});
const v4 = (host) => `203.0.113.${host}`;
const v6 = (host, net = '203:0:113') => `2001:db8:${net}::${host}`;
const connection = (name, address, server, more = {}) => ({
  name,
  'client-ip': address(1),
  'server-ip': address(server),
  ...more,
});

const twoRouters = (address, requests) => ({
  client: {
    ...enabled,
    'ctrl-connection': [
      connection('RouterA', address, 2, { 'test-session-request': requests }),
      connection('RouterB', address, 3),
    ],
  },
});

const keyedClient = (address, sender, reflector) => ({
  client: {
    ...enabled,
    'mode-preference-chain': [
      { priority: 0, mode: 'authenticated' },
      { priority: 1, mode: 'unauthenticated' },
    ],
    'key-chain': [key('KeyClient1ToRouterA', 'c2VjcmV0MQ=='), key('KeyForRouterB', 'c2VjcmV0Mg0K')],
    'ctrl-connection': [
      connection('RouterA', address, 2, {
        'control-packet-dscp': 32,
        'key-id': 'KeyClient1ToRouterA',
        'test-session-request': [
          session('Test1', [sender, 54000], [reflector, 55000], { 'padding-length': 64 }),
          session('Test2', [address(1), 54001], [address(2), 55001], { 'padding-length': 128 }),
        ],
      }),
    ],
  },
});

const keyedServer = {
  server: {
    ...enabled,
    servwait: 1800,
    'control-packet-dscp': 32,
    modes: 'unauthenticated authenticated',
    count: 15,
    'key-chain': [
      key('KeyClient1ToRouterA', 'c2VjcmV0MQ=='),
      key('KeyClient10ToRouterA', 'c2VjcmV0MTANCg=='),
    ],
  },
};

const senders = {
  'session-sender': {
    ...enabled,
    'test-session': [
      { name: 'Test1', 'fill-mode': 'zero', 'number-of-packets': 900, 'periodic-interval': '1.0' },
      {
        name: 'Test2',
        'fill-mode': 'random',
        'number-of-packets': 900,
        lambda: '1.0',
        'max-interval': '2.0',
      },
    ],
  },
};

const examples = {
  'figure 8': { client: enabled },
  'figure 9': { server: enabled },
  'figure 10': { 'session-sender': enabled },
  'figure 11': { 'session-reflector': enabled },
  'section 6.1, IPv4': twoRouters(v4, [
    session('Test1', [v4(3), 54001], [v4(4), 50001]),
    session('Test2', [v4(1), 54001], [v4(2), 50001]),
  ]),
  'section 6.1, IPv6': twoRouters(v6, [
    session('Test1', [v6(3, '203:1:113'), 54000], [v6(4, '203:1:113'), 55000]),
    session('Test2', [v6(1), 54001], [v6(2), 55001]),
  ]),
  'appendix A.1, IPv4': keyedClient(v4, v4(3), v4(4)),
  'appendix A.1, IPv6': keyedClient(v6, v6(1, '10:1:1'), v6(2, '10:1:1')),
  'appendix A.2': keyedServer,
  'appendix A.3': senders,
  'appendix A as one': { ...keyedClient(v4, v4(3), v4(4)), ...keyedServer, ...senders },
};

const elements = (object) =>
  Object.entries(object)
    .flatMap(([name, value]) =>
      [value]
        .flat()
        .map((item) => `<${name}>${typeof item === 'object' ? elements(item) : item}</${name}>`),
    )
    .join('\n');

const written = {
  json: (twamp) => JSON.stringify(twampWith(twamp)),
  xml: (twamp) => `<?xml version="1.0" encoding="utf-8"?>
    <config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
      <twamp xmlns="urn:ietf:params:xml:ns:yang:ietf-twamp">${elements(twamp)}</twamp>
    </config>`,
};

describe.each(['json', 'xml'])("RFC 8913's examples in %s", (language) => {
  it.each(Object.entries(examples))('%s is accepted', async (_, twamp) => {
    const tree = decodeTree(schema, await parseDocument(written[language](twamp), language));
    validate(schema, tree);
    checkConfiguration(tree);
    expect(tree).toEqual(twampWith(twamp));
  });
});

describe('an example with read-only leaves, as in appendix A.3', () => {
  const session = { name: 'Test1', 'number-of-packets': 900 };
  const state = { 'ctrl-connection-name': 'RouterA', 'sent-packets': 2 };
  const inside = (wrapper, more = {}) =>
    parseDocument(
      written
        .xml({ 'session-sender': { 'test-session': [{ ...session, ...state, ...more }] } })
        .replace(/(?<=<\/?)config/g, wrapper),
      'xml',
    );

  it("gives its configuration inside NETCONF's data", async () => {
    expect(decodeTree(schema, await inside('data'))).toEqual(
      twampWith({ 'session-sender': { 'test-session': [session] } }),
    );
  });

  it('is still checked for unknown names', async () => {
    const document = await inside('data', { lamda: 1 });
    expect(() => decodeTree(schema, document)).toThrow(/did you mean "lambda"/);
  });

  it("is refused inside NETCONF's config", async () => {
    const document = await inside('config');
    expect(() => decodeTree(schema, document)).toThrow(/is state.*content=config/);
  });
});
