import { describe, expect, test } from 'vitest';
import { agentXmlns, compact, data, json, light, session } from '../support/restconf.js';
import { startRestconf, withSessions, xml } from '../support/restconf.js';

const results = { status: 'running', total: { 'sent-packets': '7', 'rcv-packets': '6' } };
const a = session('a', { 'reflector-udp-port': 862 });
const b = session('b', { 'reflector-udp-port': 2000 });
const peer = {
  'client-ip': '::1',
  'client-tcp-port': 5,
  'server-ip': '::1',
  'server-tcp-port': 862,
};

function state(resource) {
  if (/session=[^/]*$/.test(resource)) return { results };
  if (resource === '/twamp-agent:agent') return { system: { 'node-name': 'n1' } };
  if (resource === '/ietf-twamp:twamp/server') {
    return { 'ctrl-connection': new Set([peer]).values() };
  }
  if (resource === '/ietf-twamp:twamp/session-reflector') return { 'test-session': [].values() };
}

const start = (config = withSessions(a, b)) => startRestconf({ config, state });

async function read(path) {
  const { status, body } = await (await start()).get(path);
  return status === 200 ? Object.values(body)[0] : status;
}

test('every kind of node can be read, under its qualified name', async () => {
  const { get } = await start(withSessions(session('a', { percentile: ['90.0'] })));
  const body = async (path) => (await get(`${light}/${path}`)).body;
  expect(await body('session=a/reflector')).toEqual({ 'twamp-agent:reflector': '127.0.0.1' });
  expect(await body('session=a/percentile')).toEqual({ 'twamp-agent:percentile': ['90.0'] });
  expect(await body('session=a/percentile=90')).toEqual({ 'twamp-agent:percentile': ['90.0'] });
  expect(await body('session=a/results')).toEqual({ 'twamp-agent:results': results });
  expect(await body('session=a/results/total/sent-packets')).toEqual({
    'twamp-agent:sent-packets': '7',
  });
  expect(await body('session')).toMatchObject({ 'twamp-agent:session': [{ name: 'a', results }] });
});

test('the datastore holds configuration, state and the self-description', async () => {
  const tree = await read(data);
  expect(tree['twamp-agent:agent']).toEqual({
    light: {
      session: [
        { ...a, results },
        { ...b, results },
      ],
    },
    system: { 'node-name': 'n1' },
  });
  expect(tree['ietf-twamp:twamp']).toEqual({ server: { 'ctrl-connection': [peer] } });
  expect(tree).toHaveProperty(['ietf-yang-library:yang-library', 'content-id']);
});

test('an entry of a state list is found by its keys in any spelling', async () => {
  const list = `${data}/ietf-twamp:twamp/server/ctrl-connection`;
  expect(await read(`${list}=0%3A%3A1,5,::1,862`)).toEqual([peer]);
  expect(await read(`${list}=::1,6,::1,862`)).toBe(404);
});

test.each([
  `${light}/session=c`,
  `${light}/session=c/results`,
  `${light}/session=c/enabled`,
  `${light}/session=a/sender-ip`,
  `${light}/session=a/results/latest`,
  `${light}/session=a/thresholds`,
  `${light}/reflector`,
  `${data}/ietf-twamp:twamp/client`,
  `${data}/ietf-twamp:twamp/session-reflector/test-session`,
  `${data}/other:thing`,
])('%s is not found', async (path) => {
  const { status, error } = await (await start()).get(path);
  expect([status, error['error-tag']]).toEqual([404, 'invalid-value']);
});

test('a misspelt URL gets the near miss', async () => {
  const { error } = await (await start()).get(`${light}/sesion=a`);
  expect(error['error-message']).toContain('did you mean "session"?');
});

test('XML holds one entry at its top, and refuses several', async () => {
  const { get } = await start();
  const one = await get(`${light}/session=b?content=config`, { accept: xml });
  expect(compact(one.text)).toBe(
    `<session ${agentXmlns}><name>b</name><reflector>127.0.0.1</reflector><reflector-udp-port>2000</reflector-udp-port></session>`,
  );
  const several = await get(`${light}/session`, { accept: xml });
  expect(several.status).toBe(400);
  expect(several.text).toContain('<error-tag>invalid-value</error-tag>');
});

test('HEAD gives the headers of GET and no body', async () => {
  const { get, request } = await start();
  const [full, head] = [await get(light), await request('HEAD', light)];
  expect(head.text).toBe('');
  expect({ ...head.headers, date: '' }).toEqual({ ...full.headers, date: '' });
  expect(head.headers).toMatchObject({ 'content-type': json, 'cache-control': 'no-cache' });
});

describe('content', () => {
  test('config leaves out state, and asks for none', async () => {
    const { get, datastore } = await start();
    expect((await get(`${data}?content=config`)).body).toEqual({
      'ietf-restconf:data': withSessions(a, b),
    });
    expect(datastore.asked).toEqual([]);
  });

  test('nonconfig keeps the keys that lead to state, and no entry without any', async () => {
    const config = { 'twamp-agent:agent': { light: { reflector: [{ name: 'r' }], session: [a] } } };
    const { body } = await (await start(config)).get(`${light}?content=nonconfig`);
    expect(body).toEqual({ 'twamp-agent:light': { session: [{ name: 'a', results }] } });
  });

  test('it filters what is inside the target, so a container with only state is empty', async () => {
    expect(await read(`${data}/ietf-twamp:twamp?content=config`)).toEqual({});
  });
});

describe('depth', () => {
  test.each([
    ['1', {}],
    ['2', { light: {}, system: {} }],
    ['3', { light: { session: [{ name: 'a' }, { name: 'b' }] }, system: { 'node-name': 'n1' } }],
  ])('%s cuts the tree there, and entries keep their keys', async (depth, expected) => {
    expect(await read(`${data}/twamp-agent:agent?depth=${depth}`)).toEqual(expected);
  });

  test('it cuts state too', async () => {
    expect(await read(`${light}/session=a?depth=3`)).toEqual([
      { ...a, results: { status: 'running', total: {} } },
    ]);
  });

  test('state below the cut is not asked for', async () => {
    const { get, datastore } = await start();
    await get(`${light}?depth=2`);
    expect(datastore.asked.filter((resource) => resource.includes('session='))).toEqual([]);
  });
});

describe('fields', () => {
  test.each([
    ['reflector', { reflector: '127.0.0.1' }],
    ['reflector;results/status', { reflector: '127.0.0.1', results: { status: 'running' } }],
    [
      'results(status;total(sent-packets))',
      { results: { status: 'running', total: { 'sent-packets': '7' } } },
    ],
    ['results(status);reflector', { reflector: '127.0.0.1', results: { status: 'running' } }],
    ['results/status;results/total', { results }],
    ['results;results/status', { results }],
    ['twamp-agent%3Aresults%2Fstatus', { results: { status: 'running' } }],
    ['results&depth=1', { results: {} }],
    ['results/total&depth=2', { results: { total: results.total } }],
    ['sender-ip', {}],
  ])('%s selects that, and the keys', async (fields, expected) => {
    expect(await read(`${light}/session=a?fields=${fields}`)).toEqual([{ name: 'a', ...expected }]);
  });

  test('state that is not selected is neither asked for nor computed', async () => {
    const dear = {
      status: 'running',
      get total() {
        throw new Error('computed');
      },
    };
    const { get, datastore } = await startRestconf({
      config: withSessions(a),
      state: () => ({ results: dear }),
    });
    await get(`${light}?fields=session/reflector`);
    expect(datastore.asked).toEqual([]);
    expect((await get(`${light}?fields=session/results/status`)).status).toBe(200);
  });
});

describe('with-defaults', () => {
  const tag = { 'ietf-netconf-with-defaults:default': true };
  const entry = async (mode) =>
    (await read(`${light}/session=a?content=config&with-defaults=${mode}`))[0];

  test('explicit shows what was set, and trim drops what equals its default', async () => {
    expect(await entry('explicit')).toEqual(a);
    expect(await entry('trim')).toEqual(session('a'));
  });

  test('report-all fills in defaults, also of empty containers', async () => {
    const all = await entry('report-all');
    expect(all).toMatchObject({ enabled: true, protocol: 'twamp-light' });
    expect(all).toHaveProperty('loss-detection.timer');
    expect(all).not.toHaveProperty('thresholds');
  });

  test('report-all-tagged tags what the client did not set, in both encodings', async () => {
    const tagged = await entry('report-all-tagged');
    expect(tagged['@enabled']).toEqual(tag);
    expect(tagged).not.toHaveProperty('@reflector-udp-port');
    const { text } = await (
      await start()
    ).get(`${light}?with-defaults=report-all-tagged`, { accept: xml });
    expect(text).toMatch(/<enabled [^>]*wd:default="true">true</);
  });

  test('a leaf that is asked for by name shows its default', async () => {
    expect(await read(`${light}/session=a/enabled`)).toBe(true);
    expect(await read(`${data}/ietf-twamp:twamp/server/server-tcp-port`)).toBe(862);
  });
});

describe('the datastores of RFC 8527', () => {
  const entry = (name, rest = '') =>
    read(`/restconf/ds/ietf-datastores:${name}/twamp-agent:agent/light/session=a${rest}`);

  test.each(['running', 'intended'])('%s has no state and no defaults', async (name) => {
    expect(await entry(name)).toEqual([a]);
    expect(await entry(name, '/results')).toBe(404);
    expect(await entry(name, '/enabled')).toBe(404);
  });

  test('operational has state and the values in use', async () => {
    expect(await entry('operational')).toMatchObject([{ ...a, enabled: true, results }]);
    expect(await entry('operational', '?with-defaults=trim')).toEqual([
      { ...session('a'), results },
    ]);
    expect((await entry('operational', '?with-defaults=report-all-tagged'))[0]).toHaveProperty(
      '@reflector-udp-port',
    );
  });

  test('there is no candidate', async () => {
    expect(await entry('candidate')).toBe(404);
  });
});

test.each([
  ['depth=0', 'depth must be'],
  ['depth=65536', 'depth must be'],
  ['depth=1&depth=2', 'given twice'],
  ['content=state', 'one of config, nonconfig, all'],
  ['with-defaults=all', 'one of explicit'],
  ['Depth=1', 'unexpected query parameter "Depth"'],
  ['insert=first', 'unexpected query parameter'],
  ['__proto__=1', 'unexpected query parameter'],
  ['fields=', 'expected a name at the end'],
  ['fields=session(name', 'expected ")"'],
  ['fields=session)', 'expected ";" before ")"'],
  ['fields=session/nme', 'did you mean "name"?'],
  ['fields=session/name/x', 'nothing inside'],
  ['fields=%zz', 'percent escape'],
])('the query %s is refused with the reason', async (query, reason) => {
  const { status, error } = await (await start()).get(`${light}?${query}`);
  expect([status, error['error-tag']]).toEqual([400, 'invalid-value']);
  expect(error['error-message']).toContain(reason);
});

describe('a large read', () => {
  const many = withSessions(...Array.from({ length: 3000 }, (_, i) => session(`s${i}`)));

  test('gives the event loop a turn between parts of a long list', async () => {
    let [sinceTurn, most, reading] = [0, 0, true];
    const turn = () => {
      sinceTurn = 0;
      if (reading) setImmediate(turn);
    };
    const counting = (resource) => {
      most = Math.max(most, ++sinceTurn);
      return state(resource);
    };
    const { get } = await startRestconf({ config: many, state: counting });
    turn();
    const { body } = await get(light);
    reading = false;
    expect(body['twamp-agent:light'].session).toHaveLength(3000);
    expect(most).toBeLessThan(1500);
  });

  test('shows one version of the configuration, whatever is edited meanwhile', async () => {
    const { open, request } = await start(many);
    const reading = await open('GET', light);
    expect((await request('DELETE', light)).status).toBe(204);
    const text = (await reading.toArray()).join('');
    expect(JSON.parse(text)['twamp-agent:light'].session).toHaveLength(3000);
  });

  test('that fails halfway is broken off, so it cannot pass for whole, and is logged', async () => {
    const failing = (resource) => (resource.endsWith('=s2000') ? JSON.parse('') : undefined);
    const { get, logs } = await startRestconf({ config: many, state: failing });
    await expect(get(light)).rejects.toThrow('aborted');
    expect(logs.filter(({ msg }) => msg === 'reply broken off')).toHaveLength(1);
  });

  test('is not made at all for HEAD', async () => {
    const { request, datastore } = await start(many);
    const { status, headers } = await request('HEAD', light);
    expect([status, headers['content-length']]).toEqual([200, undefined]);
    expect(datastore.asked.length).toBeLessThan(300);
  });
});
