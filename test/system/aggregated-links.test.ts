import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { paths, startAgent } from '../support/agent.js';
import { enslave, linkGroup } from '../support/link-group.js';
import { cable, lacksNamespaces } from '../support/namespace.js';
import { succeed, twampAgent } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';
import { clientDocument, inMode, keyChain, twamp } from '../support/twamp.js';
import { yanglint } from '../support/yanglint.js';

const isLacking =
  lacksNamespaces() || lacks('cc', 'curl', 'nft', 'setpriv', 'tcpdump', 'tshark', 'yanglint');

const agentTree = 'twamp-agent:agent';
const delay = 0.03;
const timing = { 'loss-timeout': '1', 'measurement-interval': '1' };
const secret = { 'key-chain': [keyChain()[0]] };
const keyId = keyChain()[0]['key-id'];

const responder = {
  [twamp]: { server: { 'admin-state': true, 'key-chain': keyChain(), count: 10 } },
  [agentTree]: {
    ...secret,
    owamp: { server: {} },
    light: {
      reflector: [
        { name: 'open', 'udp-port': 8620 },
        { name: 'ordinary', 'udp-port': 8622, 'micro-sessions-on': undefined },
        { name: 'keyed', 'udp-port': 8621, 'key-id': keyId },
      ].map((each) => ({
        protocol: 'stamp',
        stateful: true,
        'micro-sessions-on': ['lag0'],
        ...each,
      })),
    },
  },
};

/** Each protocol's session `lag`, of so many packets or without end, and where its peer counts. */
const stamp = (more = {}) => ({
  path: paths.lightSession('lag'),
  prefix: '',
  document: (reflector, packets?) => {
    const session = {
      name: 'lag',
      protocol: 'stamp',
      reflector,
      'reflector-udp-port': 'key-id' in more ? 8621 : 8620,
      'stateful-reflector': true,
      'micro-sessions': true,
      'periodic-interval': '0.02',
      'number-of-packets': packets,
      ...timing,
      ...more,
    };
    return { [agentTree]: { ...secret, light: { session: [session] } } };
  },
});

const fullTwamp = (parts = {}) => ({
  path: paths.twampSession('lag'),
  prefix: 'twamp-agent:',
  document: (address, packets?) => {
    const ours = Object.entries({ ...timing, 'micro-sessions': true, continuous: !packets });
    const sender = {
      'number-of-packets': packets ?? 1,
      'periodic-interval': '0.02',
      ...Object.fromEntries(ours.map(([leaf, value]) => [`twamp-agent:${leaf}`, value])),
    };
    const request = { 'test-packet-dscp': 46, timeout: '0' };
    return clientDocument(862, { address, sessions: { lag: { request, sender } }, ...parts });
  },
});

const owamp = (more = {}) => ({
  path: `${agentTree}/owamp/session=lag`,
  prefix: '',
  document: (server, packets?) => {
    const stream = { 'periodic-interval': '0.02', 'number-of-packets': packets, ...timing };
    const session = {
      name: 'lag',
      server,
      direction: 'both',
      'micro-sessions': true,
      ...stream,
      ...more,
    };
    return { [agentTree]: { ...secret, owamp: { session: [session] } } };
  },
});

const twoWay = [
  { protocol: 'TWAMP', ...fullTwamp() },
  { protocol: 'STAMP', ...stamp() },
];

const fiveLosses = {
  forward: 'numgen inc mod 1000 { 5, 14 } counter name forward drop',
  reverse: 'numgen inc mod 1000 { 1, 8, 9 } counter name reverse drop',
};

const lost = ({ total }, direction) => Number(total[direction]['lost-packets']);
const lostEachWay = (results) => [lost(results, 'forward'), lost(results, 'reverse')];
const sent = ({ total }) => Number(total['sent-packets']);

describe.skipIf(isLacking)('micro sessions on a group of three links', () => {
  let group, near, far, a, b;
  beforeAll(async () => {
    ({ near, far } = group = await linkGroup(delay));
    [a, b] = await Promise.all([
      startAgent({ host: near }),
      startAgent({ host: far, config: responder }),
    ]);
  });
  afterEach(async () => {
    await Promise.all([twamp, agentTree].map((tree) => a.put(tree, { [tree]: {} })));
    // OWAMP sends on while it says goodbye, and the next test's rules would count those packets.
    await expect.poll(() => b.metric('twamp_control_connections', { role: 'server' })).toBe(0);
    group.tamper({});
  });

  async function members({ path, prefix }, agent = a) {
    const list = (await agent.get(path))[`${prefix}member`] ?? [];
    return Object.fromEntries(list.map(({ name, results }) => [name, results]));
  }

  const statuses = async (kind) =>
    Object.fromEntries(
      Object.entries(await members(kind)).map(([name, { status }]) => [name, status]),
    );
  const allRunning = { plain: 'running', lossy: 'running', slow: 'running' };
  const atReflector = async (name, labels = {}) => (await b.metric(name, labels)) ?? 0;
  const reflected = () => atReflector('twamp_reflected_packets_total');
  const dropped = (labels = {}) => atReflector('twamp_dropped_packets_total', labels);

  test.each([
    { protocol: 'open TWAMP', family: 'ipv4', ...fullTwamp() },
    { protocol: 'encrypted TWAMP', family: 'ipv6', ...fullTwamp(inMode('encrypted')) },
    { protocol: 'authenticated TWAMP', family: 'ipv4', ...fullTwamp(inMode('authenticated')) },
    { protocol: 'open STAMP', family: 'ipv6', ...stamp() },
    { protocol: 'authenticated STAMP', family: 'ipv4', ...stamp({ 'key-id': keyId }) },
  ])('show loss and delay on their own link alone: $protocol over $family', async (kind) => {
    group.tamper(fiveLosses);
    const before = { reflected: await reflected(), dropped: await dropped() };
    await a.configure(kind.document(far[kind.family], 50));
    expect(await a.reaches(kind.path, 'finished')).toEqual({ status: 'finished' });

    const { plain, lossy, slow } = await members(kind);
    expect(group.counted()).toEqual({ forward: 2, reverse: 3 });
    expect(lostEachWay(lossy)).toEqual([2, 3]);
    expect([lost(plain, 'round-trip'), lost(slow, 'round-trip')]).toEqual([0, 0]);
    expect(Number(slow.total['round-trip'].delay.min)).toBeGreaterThan(2 * delay);
    for (const { total } of [plain, lossy]) {
      expect(Number(total['round-trip'].delay.p50)).toBeLessThan(delay / 10);
    }
    for (const { total } of [plain, lossy, slow]) {
      expect(total).toMatchObject({ 'duplicate-packets': '0', 'invalid-packets': '0' });
    }
    expect(slow.total).toMatchObject({ 'timestamp-source': 'kernel', forward: { hops: 0 } });

    const due = ({ total }) => sent({ total }) + Number(total['skipped-packets']);
    expect([plain, lossy, slow].map(due)).toEqual([50, 50, 50]);
    const all = sent(plain) + sent(lossy) + sent(slow);
    expect(await a.metric('twamp_packets_sent_total')).toBe(all);
    expect(await a.metric('twamp_packets_lost_total')).toBe(5);
    expect(await a.metric('twamp_packets_lost_total', { session: 'lag', member: 'lossy' })).toBe(5);
    // Full TWAMP repeats one probe, to learn whose numbers the lossy link's replies have.
    const repeats = kind.protocol.endsWith('TWAMP') ? 1 : 0;
    expect(await reflected()).toBe(before.reflected + all - 2 + repeats);
    expect(await dropped()).toBe(before.dropped);
  });

  test.each([
    { mode: 'open', family: 'ipv6', ...owamp() },
    { mode: 'encrypted', family: 'ipv4', ...owamp({ 'key-id': keyId }) },
  ])('show loss and delay on their own link alone: $mode OWAMP over $family', async (kind) => {
    group.tamper(fiveLosses);
    await a.configure(kind.document(far[kind.family], 50));
    await a.reaches(kind.path, 'finished');

    const { plain, lossy, slow } = await members(kind);
    expect(group.counted()).toEqual({ forward: 2, reverse: 3 });
    expect([plain, lossy, slow].map(lostEachWay)).toEqual([
      [0, 0],
      [2, 3],
      [0, 0],
    ]);
    for (const direction of ['forward', 'reverse']) {
      expect(Number(slow.total[direction].delay.min)).toBeGreaterThan(delay);
      for (const { total } of [plain, lossy]) {
        expect(Number(total[direction].delay.min)).toBeGreaterThan(0);
        expect(Number(total[direction].delay.p50)).toBeLessThan(delay / 10);
        expect(total[direction]['duplicate-packets']).toBe('0');
      }
    }
  });

  test('appear by link in state, series, history and the status command', async () => {
    const kind = stamp({ label: [{ name: 'site', value: 'x' }] });
    await a.invoke('clear-history');
    await a.configure(kind.document(far.ipv4));
    await expect.poll(() => statuses(kind)).toEqual(allRunning);
    expect(await a.results(kind.path)).toEqual({ status: 'running' });

    const up = (await a.metrics()).filter(({ name }) => name === 'twamp_session_up');
    const common = { session: 'lag', protocol: 'stamp', peer: far.ipv4, family: 'ipv4', site: 'x' };
    expect(up.map(({ labels }) => labels)).toEqual(
      ['plain', 'lossy', 'slow'].map((member) => ({ ...common, member })),
    );
    const history = () => a.invoke('get-history', { name: 'lag', member: 'slow' });
    await expect.poll(async () => (await history())?.interval?.[0].member).toBe('slow');
    expect(yanglint('get', { [agentTree]: await a.get(agentTree) })).toBe('');
    const table = await near.succeed([...twampAgent, 'status', a.url]);
    expect(table.match(/lag \/ \w+/g)).toEqual(['lag / lossy', 'lag / plain', 'lag / slow']);

    await a.put(`${kind.path}/micro-sessions`, { 'twamp-agent:micro-sessions': false });
    const before = await reflected();
    await expect.poll(async () => (await a.results(kind.path)).latest).toBeDefined();
    expect(await members(kind)).toEqual({});
    expect((await a.results(kind.path)).total['duplicate-packets']).toBe('0');
    expect(await reflected()).toBeGreaterThan(before);
  });

  test.each([...twoWay, { protocol: 'OWAMP', ...owamp() }])(
    'follow links that come and go, and lose nothing: $protocol',
    async (kind) => {
      await a.configure(kind.document(far.ipv4));
      await expect.poll(() => statuses(kind)).toEqual(allRunning);

      cable(near, 'extra', far, 'extra');
      enslave(near, 'extra');
      const down = { status: 'unreachable', 'last-error': 'the link extra is down' };
      await expect.poll(async () => (await members(kind)).extra).toMatchObject(down);
      expect(await a.metric('twamp_session_up', { member: 'extra' })).toBe(0);
      expect((await a.results(kind.path)).status).toBe('running');

      await expect
        .poll(async () => Number((await members(kind)).extra.total?.['unavailable-time']))
        .toBeGreaterThan(0);

      enslave(far, 'extra');
      await expect.poll(async () => (await members(kind)).extra.latest?.forward).toBeDefined();
      for (const results of Object.values(await members(kind))) {
        expect(lostEachWay(results)).toEqual([0, 0]);
      }

      near.ip('link delete extra');
      await expect.poll(() => statuses(kind)).toEqual(allRunning);
      expect(await a.metric('twamp_session_up', { member: 'extra' })).toBeUndefined();
    },
  );

  test.each([
    { ...twoWay[0], request: 18, reply: 38 },
    { ...twoWay[1], request: 50, reply: 48 },
  ])("drop and count a packet with another link's ID: $protocol", async (kind) => {
    // Without a checksum, an IPv4 datagram may be changed at will.
    const forge = (at, counter) =>
      `numgen inc mod 1000 { 9, 19 } counter name ${counter} @th,${(8 + at) * 8},16 set 999 @th,48,16 set 0`;
    group.tamper({
      forward: forge(kind.request, 'forward'),
      reverse: forge(kind.reply, 'reverse'),
    });
    const before = await dropped({ reason: 'wrong-link' });
    await a.configure(kind.document(far.ipv4, 40));
    await a.reaches(kind.path, 'finished');

    const { plain, lossy } = await members(kind);
    expect(group.counted()).toEqual({ forward: 2, reverse: 2 });
    expect(await dropped({ reason: 'wrong-link' })).toBe(before + 2);
    expect([lossy.total['invalid-packets'], plain.total['invalid-packets']]).toEqual(['2', '0']);
    expect([lost(lossy, 'round-trip'), lost(plain, 'round-trip')]).toEqual([4, 0]);
  });

  test('take their links and IDs from link-group', async () => {
    const kind = stamp();
    const member = [
      { name: 'plain', id: 7 },
      { name: 'lossy', 'peer-id': 999 },
      { name: 'absent' },
    ];
    await a.configure({ [agentTree]: { 'link-group': [{ interface: 'lag0', member }] } });
    await a.configure(kind.document(far.ipv4));
    await expect
      .poll(() => statuses(kind))
      .toEqual({ plain: 'running', lossy: 'no-replies', absent: 'unreachable' });
    expect((await members(kind)).absent['last-error']).toBe(
      'there is no Ethernet link named absent',
    );
  });

  test('take no reply from a reflector that does not keep to the link', async () => {
    const kind = stamp({ 'reflector-udp-port': 8622 });
    await a.configure(kind.document(far.ipv4));
    await a.reaches(kind.path, 'no-replies');
    const links = Object.values(await members(kind));
    expect(links.map(({ total }) => total['rcv-packets'])).toEqual(['0', '0', '0']);
    expect(links.map((results) => results['last-error']).join()).toContain(
      'not answer micro sessions',
    );
  });

  test('send frames that tshark finds sound, and draw no ICMP error', async () => {
    const file = join(scratchFolder(), 'link.pcap');
    const tcpdump = far.start([
      ...'tcpdump -Z root --immediate-mode -Ui plain -w'.split(' '),
      file,
    ]);
    await tcpdump.prints(/listening on/);
    const unreachables = () => near.succeed(['grep', '^Udp6NoPorts', '/proc/net/snmp6']);
    const kinds = [fullTwamp(), stamp({ 'padding-length': 101, 'test-packet-dscp': 46 })];
    let packets = 0;
    for (const [kind, family] of [
      [kinds[0], 'ipv4'],
      [kinds[1], 'ipv6'],
    ] as const) {
      await a.put(twamp, { [twamp]: {} });
      await a.configure(kind.document(far[family], 10));
      await a.reaches(kind.path, 'finished');
      packets += 2 * sent((await members(kind)).plain);
    }
    await tcpdump.stop('SIGINT');
    expect(await unreachables()).toMatch(/\s0\n/);

    const count = async (filter) => {
      const checks = ['-o', 'ip.check_checksum:true', '-o', 'udp.check_checksum:true'];
      const decoding = [
        '-d',
        'udp.port==8620,twamp.test',
        '-d',
        'udp.port==49152-65535,twamp.test',
      ];
      const text = await succeed(['tshark', '-r', file, ...checks, ...decoding, '-Y', filter]);
      return text.split('\n').length - 1;
    };
    const marked = '(ip.dsfield.dscp == 46 && ip.checksum.status == 1) || ipv6.tclass.dscp == 46';
    expect(await count(`twamp.test && udp.checksum.status == 1 && (${marked})`)).toBe(packets);
    expect(await count('_ws.malformed || (icmp && udp.dstport != 9)')).toBe(0);
  });

  test('say that they need CAP_NET_RAW, at a sender, a server and a reflector', async () => {
    const wrapper = ['setpriv', '--bounding-set=-net_raw'];
    const weak = await startAgent({ host: near, wrapper, config: responder });
    const lacking = expect.stringMatching(/packet socket on plain: the process needs CAP_NET_RAW/);
    await weak.configure(stamp().document(far.ipv4));
    expect(await weak.reaches(stamp().path, 'failed')).toMatchObject({ 'last-error': lacking });
    expect(await weak.get(paths.reflector('open'))).toMatchObject({
      listening: true,
      'last-error': lacking,
    });

    await b.configure(fullTwamp().document(near.ipv4));
    expect((await b.reaches(fullTwamp().path, 'failed'))['last-error']).toMatch(/Accept 3/);
    expect(await weak.get(`${twamp}/server/twamp-agent:last-error`)).toEqual(lacking);

    await b.delete(`${twamp}/session-sender`);
    await b.delete(`${twamp}/client`);
    await b.configure(owamp().document(near.ipv4));
    const refused = await b.reaches(owamp().path, 'failed');
    expect(refused['last-error']).toMatch(/Accept 3/);
    expect(await weak.get(`${agentTree}/owamp/server/last-error`)).toEqual(lacking);
    await weak.stop();
  });
});
