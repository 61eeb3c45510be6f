import { expect, test } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { restconfLimits } from '../../src/restconf/common/limits.js';
import { agentXmlns, compact, data, light, session } from '../support/restconf.js';
import { startRestconf, withSessions } from '../support/restconf.js';
import { withUserOrder } from './user-order.js';

const value = (entry) => ({ 'twamp-agent:session': [entry] });
const create = (name) => ({
  operation: 'create',
  target: `/session=${name}`,
  value: value(session(name)),
});

async function start(options = {}) {
  const server = await startRestconf({
    config: withSessions(session('a'), session('b')),
    ...options,
  });
  async function patch(path, edits, headers = {}) {
    const edit = edits.map((each, i) => ({ 'edit-id': `e${i + 1}`, ...each }));
    const body = { 'ietf-yang-patch:yang-patch': { 'patch-id': 'p1', edit } };
    const reply = await server.request('PATCH', path, body, {
      'content-type': 'application/yang-patch+json',
      ...headers,
    });
    return { ...reply, report: reply.body['ietf-yang-patch:yang-patch-status'] };
  }
  return { ...server, patch };
}

test('the edits apply in order, as one commit that is logged with the patch-id', async () => {
  const { patch, sessions, datastore } = await start();
  const { status, report, headers } = await patch(light, [
    create('c'),
    { operation: 'merge', target: '/session=c', value: value({ name: 'c', repeat: 1 }) },
    {
      operation: 'replace',
      target: '/session=a/reflector',
      value: { 'twamp-agent:reflector': '::1' },
    },
    { operation: 'delete', target: '/session=b' },
    { operation: 'remove', target: '/session=z' },
  ]);
  expect([status, report]).toEqual([200, { 'patch-id': 'p1', ok: [null] }]);
  expect(headers).toHaveProperty('etag');
  expect(sessions()).toEqual([session('a', { reflector: '::1' }), session('c', { repeat: 1 })]);
  expect(datastore.origins).toMatchObject([{ action: 'YANG Patch p1', paths: { length: 5 } }]);
});

test('only the end result must be valid', async () => {
  const { patch } = await start();
  const { status } = await patch(`${light}/session=a`, [
    { operation: 'delete', target: '/reflector' },
    { operation: 'merge', target: '/', value: value(session('a', { repeat: 1 })) },
  ]);
  expect(status).toBe(200);
});

test.each([
  [create('a'), 409, 'data-exists'],
  [{ operation: 'delete', target: '/session=z' }, 404, 'data-missing'],
  [{ operation: 'delete', target: '/session' }, 400, 'invalid-value'],
  [{ operation: 'delete', target: '/sesion=a' }, 400, 'unknown-element'],
  [{ operation: 'remove', target: '/session=a/results' }, 400, 'invalid-value'],
  [{ operation: 'merge', target: '/session=a' }, 400, 'missing-element'],
  [
    { operation: 'merge', target: '/session=a', value: value({ repeat: -1 }) },
    400,
    'invalid-value',
  ],
  [{ operation: 'move', target: '/session=a', where: 'last' }, 400, 'invalid-value'],
])('the failing edit %j is named, and undoes those before it', async (edit, status, tag) => {
  const { patch, datastore } = await start();
  expect(await patch(light, [create('c'), edit])).toMatchObject({
    status,
    report: {
      'edit-status': { edit: [{ 'edit-id': 'e2', errors: { error: [{ 'error-tag': tag }] } }] },
    },
  });
  expect(datastore.origins).toEqual([]);
});

test('an invalid end result is an error of the whole patch', async () => {
  const { patch, sessions } = await start();
  const { status, report } = await patch(light, [
    create('c'),
    { operation: 'delete', target: '/session=a/reflector' },
  ]);
  expect([status, report.errors.error[0]['error-tag']]).toEqual([400, 'missing-element']);
  expect(sessions()).toHaveLength(2);
});

test('at the datastore targets are absolute, and cannot be the datastore', async () => {
  const { patch, datastore } = await start();
  expect((await patch(data, [{ operation: 'remove', target: '/' }])).status).toBe(400);
  await patch(data, [{ operation: 'remove', target: '/twamp-agent:agent/light' }]);
  expect(datastore.running).toEqual({});
});

test('what is refused before any edit is tried gets a plain error', async () => {
  const { patch } = await start();
  const tooMany = Array(restconfLimits.patchEdits + 1).fill({
    operation: 'remove',
    target: '/session=z',
  });
  const refusals = [
    await patch(`${light}/session=z`, []),
    await patch(light, [create('c')], { 'if-match': '"old"' }),
    await patch(light, [{ operation: 'rename', target: '/' }]),
    await patch(light, tooMany),
  ];
  expect(refusals.map(({ status, error }) => [status, error['error-tag']])).toEqual([
    [404, 'invalid-value'],
    [412, 'operation-failed'],
    [400, 'invalid-value'],
    [413, 'too-big'],
  ]);
});

test('insert and move place entries in a list ordered by the user', async () => {
  const { patch, sessions } = await start({ schema: withUserOrder(schema) });
  await patch(light, [
    { ...create('c'), operation: 'insert', where: 'before', point: '/session=b' },
    { operation: 'move', target: '/session=a' },
  ]);
  expect(sessions().map(({ name }) => name)).toEqual(['c', 'b', 'a']);
});

test('a patch in XML is answered in XML', async () => {
  const { request, sessions } = await start();
  const xmlns = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch"';
  const body = `<yang-patch ${xmlns}><patch-id>p</patch-id><edit>
    <edit-id>1</edit-id><operation>merge</operation><target>/session=b/repeat</target>
    <value><repeat ${agentXmlns}>3</repeat></value>
  </edit></yang-patch>`;
  const { text } = await request('PATCH', light, body, {
    'content-type': 'application/yang-patch+xml',
  });
  expect(compact(text)).toBe(
    `<yang-patch-status ${xmlns}><patch-id>p</patch-id><ok/></yang-patch-status>`,
  );
  expect(sessions()[1].repeat).toBe(3);
});
