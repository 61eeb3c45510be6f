import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { startAgent } from '../support/agent.js';
import { Host, lacksNamespaces } from '../support/namespace.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';
import { runYanglint, yanglint } from '../support/yanglint.js';

const pick = (...values) => fc.constantFrom(...values);
const mostly = (usual, rare) => fc.oneof({ weight: 12, arbitrary: usual }, rare);
const some = (required, optional) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required) });
const listOf = (entry) => fc.uniqueArray(entry, { selector: ({ name }) => name, maxLength: 2 });
const address = mostly(pick('127.0.0.1', '127.0.0.2'), pick('127.0.0.256'));
const dscp = mostly(fc.nat(63), pick(64));
const interval = mostly(pick('0.50', '1', '2.00001'), pick('0.000001', '0'));
const odd = 'a/b,c=<é> &';

const stream = fc.oneof(
  some({}, { 'periodic-interval': interval }),
  some({ lambda: interval }, { 'max-interval': pick('5.0') }),
);
const withStream = (entry) => fc.tuple(entry, stream).map(([own, more]) => ({ ...own, ...more }));

const lightSession = withStream(
  some(
    { name: pick('one', odd), reflector: address },
    {
      protocol: pick('stamp', 'twamp-light'),
      'test-packet-dscp': dscp,
      percentile: fc.shuffledSubarray(['10', '99.90']),
      label: listOf(fc.record({ name: pick('site', 'rack'), value: pick('lab', ' <x> ') })),
      thresholds: some(
        {},
        { 'loss-ratio': some({ raise: pick('5', '10.0') }, { clear: pick('1') }) },
      ),
    },
  ),
);
const sessionRequest = some(
  { name: pick('t1', 't2'), 'reflector-ip': address },
  { timeout: pick('2', '03'), 'test-packet-dscp': dscp },
);
const connection = some(
  { name: pick('c'), 'server-ip': address },
  { 'test-session-request': listOf(sessionRequest) },
);
const testSession = withStream(
  some(
    { name: pick('t1', 't2'), 'number-of-packets': pick(1, 100) },
    { 'twamp-agent:continuous': fc.boolean() },
  ),
);
const server = some(
  {},
  {
    'admin-state': fc.boolean(),
    modes: pick('unauthenticated', 'reflect-octets unauthenticated'),
    count: mostly(pick(10, 12), pick(9)),
    'twamp-agent:allow-prefix': fc.shuffledSubarray(['127.0.0.1/8', '0:0::1/128']),
  },
);

const entryOf = (parent, member, entries) =>
  entries.map((entry) => ({
    parent,
    step: `${member}=${encodeURIComponent(entry.name)}`,
    body: { [`${parent.split(/[/:]/)[1]}:${member}`]: [entry] },
  }));
const memberOf = (parent, member, values) =>
  values.map((value) => ({
    parent,
    step: member,
    body: { [`${parent.split(/[/:]/)[1]}:${member}`]: value },
  }));

const [agentPath, twampPath] = ['/twamp-agent:agent', '/ietf-twamp:twamp'];
const resource = fc.oneof(
  entryOf(`${agentPath}/light`, 'session', lightSession),
  memberOf(agentPath, 'light', fc.record({ session: listOf(lightSession) })),
  memberOf(`${agentPath}/light/session=one`, 'reflector', address),
  memberOf(`${agentPath}/light/session=one`, 'lambda', interval),
  entryOf(`${twampPath}/client`, 'ctrl-connection', connection),
  entryOf(`${twampPath}/client/ctrl-connection=c`, 'test-session-request', sessionRequest),
  entryOf(`${twampPath}/session-sender`, 'test-session', testSession),
  memberOf(twampPath, 'server', server),
);
const edit = fc.tuple(
  pick('POST', 'PUT', 'PUT', 'PATCH', 'DELETE', 'merge', 'replace', 'remove'),
  resource,
);

/** JSON to XML by the rules of RFC 7951 alone, so that the agent's encoder has no part in it. */
function toXml(value) {
  if (typeof value !== 'object') {
    return String(value).replace(/[&<]/g, (c) => `&#${c.charCodeAt(0)};`);
  }
  const elements = Object.entries(value).flatMap(([member, inner]) => {
    const [name, module] = member.split(':').reverse();
    const namespace = schema.modules.find((each) => each.name === module)?.namespace;
    const xmlns = namespace ? ` xmlns="${namespace}"` : '';
    return [inner].flat().map((item) => `<${name}${xmlns}>${toXml(item)}</${name}>`);
  });
  return elements.join('');
}

/** Upper-case methods are RESTCONF's, the others are YANG Patch operations. */
function send(agent, encoding, [method, { parent, step, body }]) {
  const request = (verb, path, document, kind = 'data') =>
    agent.request(
      verb,
      `/restconf/data${path}`,
      document && (encoding === 'xml' ? toXml(document) : document),
      {
        'content-type': `application/yang-${kind}+${encoding}`,
      },
    );
  const target = `${parent}/${step}`;
  if (method === 'POST') return request(method, parent, body);
  if (method === method.toUpperCase()) {
    return request(method, target, method === 'DELETE' ? undefined : body);
  }
  const one = {
    'edit-id': '1',
    operation: method,
    target,
    ...(method !== 'remove' && { value: body }),
  };
  return request(
    'PATCH',
    '',
    { 'ietf-yang-patch:yang-patch': { 'patch-id': 'p', edit: [one] } },
    'patch',
  );
}

describe.skipIf(lacksNamespaces() || lacks('yanglint', 'curl'))('random edits', () => {
  test('act alike in JSON and XML, and always leave a datastore that yanglint accepts', async () => {
    const places = ['json', 'xml'].map((encoding) => ({
      encoding,
      host: new Host(),
      stateDir: scratchFolder(),
    }));
    const startAll = () =>
      Promise.all(places.map(({ host, stateDir }) => startAgent({ host, stateDir })));
    let agents = await startAll();
    const onBoth = (act) => Promise.all(agents.map((agent, i) => act(agent, places[i].encoding)));
    const read = (query) =>
      onBoth(async (agent, encoding) => {
        const accept = `application/yang-data+${encoding}`;
        return (await agent.request('GET', `/restconf/data${query}`, undefined, { accept })).text;
      });
    const seen = { changes: 0, refusals: 0 };
    let before;

    await fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 25, maxLength: 25 }), async (edits) => {
        await onBoth((agent) => agent.put('', { 'ietf-restconf:data': {} }));
        before = await read('?content=config');
        for (const each of edits) {
          const [{ status, text }, inXml] = await onBoth((agent, encoding) =>
            send(agent, encoding, each),
          );
          expect(inXml.status, inXml.text).toBe(status);
          expect(status, text).toBeLessThan(500);
          const after = await read('?content=config');
          if (status >= 400) {
            expect(after).toEqual(before);
            seen.refusals++;
          } else if (after[0] !== before[0]) {
            const [fromJson, fromXml] = after.map((document) => runYanglint('config', document));
            expect(fromJson.complaint).toBe('');
            expect(fromXml).toEqual(fromJson);
            seen.changes++;
          }
          before = after;
        }
        for (const whole of await read('?with-defaults=report-all')) {
          expect(yanglint('get', whole)).toBe('');
        }
      }),
      { numRuns: 8, endOnFailure: true },
    );
    expect(Math.min(seen.changes, seen.refusals)).toBeGreaterThan(30);

    await onBoth((agent) => agent.kill());
    agents = await startAll();
    expect(await read('?content=config')).toEqual(before);
  });
});
