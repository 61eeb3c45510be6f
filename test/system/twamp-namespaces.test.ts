import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { paths, startAgent } from '../support/agent.js';
import { lacksNamespaces, pair, routed } from '../support/namespace.js';
import { succeed } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';
import { clientDocument, connectionPath, continuous, inMode, keyChain } from '../support/twamp.js';
import { reaches, reflected, requestPath, runClient, twamp } from '../support/twamp.js';
import { yanglint } from '../support/yanglint.js';

const isLacking = lacksNamespaces() || lacks('curl', 'nft', 'tcpdump', 'tshark', 'yanglint');
const long = { 'number-of-packets': 100_000 };

const startOn = (...hosts) => Promise.all(hosts.map((host) => startAgent({ host })));
const clear = (...agents) => Promise.all(agents.map((agent) => agent.put(twamp, { [twamp]: {} })));

async function serve(agent, server = {}) {
  await agent.put(twamp, { [twamp]: { server: { 'admin-state': true, ...server } } });
  await expect.poll(() => agent.get(`${twamp}/server/twamp-agent:listening`)).toBe(true);
}

async function expectReplies(agent, name = 'a') {
  const received = async () => (await agent.get(paths.twampSession(name)))['rcv-packets'];
  await expect.poll(received).toBeGreaterThan(20);
  expect((await reaches(agent, name, 'running')).total['round-trip']['lost-packets']).toBe('0');
}

async function decode(file, dscpField) {
  const fields = ['_ws.col.Protocol', '_ws.col.Info', '_ws.malformed', 'tcp.dstport', dscpField];
  const options = ['-T', 'fields', ...fields.flatMap((field) => ['-e', field])];
  const lines = (await succeed(['tshark', '-r', file, ...options])).trim().split('\n');
  return lines.map((line) => {
    const [protocol, info, malformed, toPort, dscp] = line.split('\t');
    return { protocol, info, malformed, toPort, dscp };
  });
}

describe.skipIf(isLacking)('two agents on one link', () => {
  let near, far, a, b;
  beforeAll(async () => {
    ({ near, far } = pair());
    [a, b] = await startOn(near, far);
  });
  afterEach(() => clear(a, b));

  test.each(['ipv4', 'ipv6'])(
    'measure each other over %s, in state that yanglint accepts',
    async (family) => {
      const ends = [
        { agent: a, parts: { address: far[family] } },
        { agent: b, parts: { address: near[family], ...inMode('encrypted') } },
      ];
      for (const { agent } of ends) await serve(agent, { 'key-chain': keyChain() });
      for (const { agent, parts } of ends) {
        await agent.patch(
          twamp,
          clientDocument(862, { ...parts, sessions: { a: { sender: long } } }),
        );
      }
      for (const { agent } of ends) await expectReplies(agent);
      for (const { agent, parts } of ends) {
        expect(await reflected(agent)).toMatchObject([{ 'sender-ip': parts.address }]);
        const { text } = await agent.request('GET', `/restconf/data/${twamp}`);
        expect(yanglint('data', text)).toBe('');
      }
    },
  );

  test.each([
    { family: 'ipv4', dscp: 'ip.dsfield.dscp', server: {}, serverDscp: '16' },
    { family: 'ipv6', dscp: 'ipv6.tclass.dscp', server: {}, serverDscp: '16' },
    {
      family: 'ipv4',
      dscp: 'ip.dsfield.dscp',
      server: { modes: 'unauthenticated', 'control-packet-dscp': 8 },
      serverDscp: '8',
    },
  ])('send what tshark decodes, with each DSCP: $family to $server', async (each) => {
    await serve(b, each.server);
    const file = join(scratchFolder(), 'twamp.pcap');
    const tcpdump = near.start([
      'tcpdump',
      '-Z',
      'root',
      '--immediate-mode',
      '-Ui',
      'eth0',
      '-w',
      file,
    ]);
    await tcpdump.prints(/listening on/);
    await runClient(a, 862, {
      address: far[each.family],
      connection: { 'control-packet-dscp': 16 },
      sessions: { a: { request: { 'test-packet-dscp': 46 } } },
    });
    const sent = Number((await reaches(a, 'a', 'finished')).total['sent-packets']);
    await expect.poll(() => reflected(b)).toEqual([]);
    await tcpdump.stop('SIGINT');

    const frames = await decode(file, each.dscp);
    expect(frames.filter(({ malformed }) => malformed)).toEqual([]);
    const control = frames.filter(({ protocol }) => protocol === 'TWAMP-Control');
    expect(control.slice(0, 5).map(({ info }) => info)).toEqual([
      'Server Greeting',
      'Setup Response',
      expect.stringMatching(/^Server Start.*OK/),
      'Request Session',
      expect.stringMatching(/^Accept Session.*OK/),
    ]);
    const marks = (some) => some.map(({ dscp }) => dscp);
    const packets = frames.filter(({ protocol }) => protocol === 'TWAMP-Test');
    expect(marks(packets)).toEqual(Array(2 * sent).fill('46'));
    const fromClient = frames.filter(({ toPort }) => toPort === '862');
    expect(new Set(marks(fromClient))).toEqual(new Set(['16']));
    const fromServer = control.filter(({ toPort }) => toPort !== '862');
    expect(new Set(marks(fromServer))).toEqual(new Set([each.serverDscp]));
  });

  test('share port 862 between sessions (RFC 8545)', async () => {
    await serve(b);
    const session = { request: { 'reflector-udp-port': 862 }, sender: continuous };
    await runClient(a, 862, { address: far.ipv4, sessions: { a: session, b: session } });
    await Promise.all(['a', 'b'].map((name) => expectReplies(a, name)));
    expect((await reflected(b)).map((each) => each['reflector-udp-port'])).toEqual([862, 862]);
  });

  test('measure between link-local addresses', async () => {
    near.ip('addr add fe80::a/64 dev eth0');
    far.ip('addr add fe80::b/64 dev eth0');
    await serve(b);
    await runClient(a, 862, {
      address: 'fe80::b%eth0',
      connection: { 'client-ip': 'fe80::a%eth0' },
      sessions: { a: { sender: long } },
    });
    await expectReplies(a);
    expect(await reflected(b)).toMatchObject([{ 'sender-ip': 'fe80::a%eth0' }]);
  });

  test('test on other addresses than those of control, once the server allows it', async () => {
    near.ip('addr add 2001:db8::11/64 dev eth0');
    far.ip('addr add 2001:db8::22/64 dev eth0');
    await serve(b);
    const request = { 'sender-ip': '2001:db8::11', 'reflector-ip': '2001:db8::22' };
    await runClient(a, 862, { address: far.ipv4, sessions: { a: { request, sender: long } } });
    await reaches(a, 'a', 'failed');
    expect(await b.get(`${twamp}/server/twamp-agent:last-error`)).toMatch('allow-third-party');
    await b.patch(twamp, { [twamp]: { server: { 'twamp-agent:allow-third-party': true } } });
    await expectReplies(a);
    expect(await reflected(b)).toMatchObject([request]);
  });
});

describe.skipIf(isLacking)('two agents with a router between them', () => {
  let router, near, far, a, b;
  beforeAll(async () => {
    ({ router, near, far } = routed());
    [a, b] = await startOn(near, far);
  });
  afterEach(() => clear(a, b));

  async function route(chains, address, request = {}) {
    await serve(b);
    router.nft(`flush ruleset\ntable ip test {\n${chains.join('\n')}\n}`);
    await runClient(a, 862, { address, sessions: { a: { request, sender: continuous } } });
  }

  const hideNear =
    'chain s { type nat hook postrouting priority 100; oifname to-far meta l4proto { tcp, udp } snat to 198.51.100.1:2000-2999; }';
  const exposeFar =
    'chain d { type nat hook prerouting priority -100; ip daddr 192.0.2.1 dnat to 198.51.100.2; }';
  const forwarding = (rule) => `chain f { type filter hook forward priority 0; ${rule}; }`;

  test.each([
    { where: 'the client', chains: [hideNear], address: '198.51.100.2' },
    { where: 'the client, asking for 862', chains: [hideNear], address: '198.51.100.2', port: 862 },
    { where: 'the server', chains: [exposeFar], address: '192.0.2.1' },
    { where: 'both', chains: [hideNear, exposeFar], address: '192.0.2.1' },
  ])('measure with NAT before $where', async ({ chains, address, port }) => {
    await route(chains, address, { 'reflector-udp-port': port });
    await expectReplies(a);
    const [session] = await reflected(b);
    const isHidden = chains.includes(hideNear);
    expect(session['sender-ip']).toBe(isHidden ? '198.51.100.1' : near.ipv4);
    expect(session['sender-udp-port'] < 3000).toBe(isHidden);
  });

  test('say that control is up and no replies come while UDP is blocked', async () => {
    await route([forwarding('meta l4proto udp drop')], far.ipv4);
    await reaches(a, 'a', 'no-replies');
    const { sid } = await a.get(requestPath('a'));
    expect((await a.get(connectionPath)).state).toBe('active');
    router.nft('flush ruleset');
    await reaches(a, 'a', 'running');
    expect((await a.get(requestPath('a'))).sid).toBe(sid);
  });

  test('show re-marking in the direction where it happens (RFC 7750)', async () => {
    await route([forwarding('oifname to-far ip dscp set cs1')], far.ipv4, {
      'test-packet-dscp': 46,
    });
    await expectReplies(a);
    const { total } = await reaches(a, 'a', 'running');
    expect(total.forward['remarked-packets']).toBe(total['rcv-packets']);
    expect(total.reverse['remarked-packets']).toBe('0');
  });
});
