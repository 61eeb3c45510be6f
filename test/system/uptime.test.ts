import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { agentWith, light, stampReflector, stampSession } from '../support/documents.js';
import { paths, startAgent } from '../support/agent.js';
import { lacksNamespaces, pair, routed, type Host } from '../support/namespace.js';
import { scratchFile } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const at = paths.lightSession;
const session = (name: string, reflector: string, more = {}) =>
  stampSession(862, name, { reflector, 'loss-timeout': '1.0', ...more });

const reflectOn = (host: Host) =>
  startAgent({ host, config: agentWith({ light: { reflector: [stampReflector(862)] } }) });

describe.skipIf(lacksNamespaces() || lacks('nft', 'dnsmasq'))('over time', () => {
  test('a target that is down leaves others untouched, and is probed on', async () => {
    const { near, far } = pair();
    const config = light(session('cut', far.ipv4), session('whole', far.ipv6));
    await reflectOn(far);
    const agent = await startAgent({ host: near, config });
    await agent.reaches(at('cut'), 'running');

    far.nft(
      'table ip cut { chain in { type filter hook input priority 0; udp dport 862 drop; }; }',
    );
    await agent.reaches(at('cut'), 'no-replies');
    await expect
      .poll(() => agent.metric('twamp_packets_lost_total', { session: 'cut' }))
      .toBeGreaterThan(0);
    far.nft('delete table ip cut');
    await agent.reaches(at('cut'), 'running');

    expect(await agent.results(at('whole'))).toMatchObject({
      status: 'running',
      total: { 'round-trip': { 'lost-packets': '0' } },
    });
  });

  test('probing resumes unaided after the network went away', async () => {
    const { near, far } = pair();
    await reflectOn(far);
    const config = light(
      session('bound', far.ipv4, { 'sender-ip': near.ipv4 }),
      session('free', far.ipv4),
    );
    const agent = await startAgent({ host: near, config });
    const bothReach = (status: string) =>
      Promise.all(['bound', 'free'].map((name) => agent.reaches(at(name), status)));
    await bothReach('running');

    near.ip('link set eth0 down', 'addr flush dev eth0');
    await expect.poll(() => agent.metric('twamp_session_up')).toBe(0);
    const down = await agent.results(at('free'));
    expect(down['last-error']).toMatch(/no route to the network/);
    expect(Number(down.total['unsent-packets'])).toBeGreaterThan(0);

    near.raise('eth0', `${near.ipv4}/24`);
    await bothReach('running');
  });

  test('a name that fails to resolve, appears and moves is followed', async () => {
    const { near, far } = pair();
    const hosts = scratchFile('hosts', '');
    const dnsmasq = near.start([
      ...['dnsmasq', '--no-daemon', '--conf-file=/dev/null', '--no-resolv', '--no-hosts'],
      ...['--local=/test/', `--addn-hosts=${hosts}`],
    ]);
    const publish = (address: string) => {
      writeFileSync(hosts, `${address} peer.test\n`);
      dnsmasq.child.kill('SIGHUP');
    };
    near.resolveWith('nameserver 127.0.0.1\n');
    await Promise.all([dnsmasq.prints(/read .*hosts/), reflectOn(far)]);
    const agent = await startAgent({ host: near, config: light(session('named', 'peer.test')) });
    const upOver = (family: string) =>
      expect.poll(() => agent.metric('twamp_session_up', { peer: 'peer.test', family })).toBe(1);

    const results = await agent.reaches(at('named'), 'unreachable');
    expect(results['last-error']).toBe('cannot resolve peer.test: it has no address');
    publish(far.ipv4);
    await upOver('ipv4');
    publish(far.ipv6);
    await upOver('ipv6');
    expect((await agent.results(at('named'))).total['round-trip']['lost-packets']).toBe('0');
  });
});

describe.skipIf(lacksNamespaces() || lacks('nft'))('a sender', () => {
  test('takes every form of address, on hosts that have several', async () => {
    const { near, far } = pair();
    near.ip('addr add fe80::1/64 dev eth0', 'addr add 192.0.2.11/24 dev eth0');
    far.ip('addr add fe80::2/64 dev eth0', 'addr add 192.0.2.12/24 dev eth0');
    far.nft(`table ip seen {
      counter second {}
      chain in { type filter hook input priority 0; ip saddr 192.0.2.11 ip daddr 192.0.2.12 counter name second; }
    }`);
    await reflectOn(far);
    const forms = [
      far.ipv6,
      `[${far.ipv6}]`,
      'fe80::2%eth0',
      '[fe80::2%eth0]',
      `::ffff:${far.ipv4}`,
    ];
    const sessions = [
      ...forms.map((address) => session(address, address)),
      session('second', '192.0.2.12', { 'sender-ip': '192.0.2.11' }),
      session('zoned', 'fe80::2%eth0', { 'sender-ip': 'fe80::1%eth0' }),
    ];
    const agent = await startAgent({ host: near, config: light(...sessions) });
    for (const { name } of sessions) await agent.reaches(at(name), 'running');
    expect(far.nftCounters().second).toBeGreaterThan(0);
  });

  test('measures from behind NAT, with STAMP and with ICMP', async () => {
    const { near, router, far } = routed();
    router.nft(`table ip nat {
      chain out { type nat hook postrouting priority 100; oifname "to-far" masquerade random; }
    }`);
    far.ip('route del default');
    await reflectOn(far);
    const probe = [{ name: 'echo', target: far.ipv4, icmp: {} }];
    const config = agentWith({ light: { session: [session('hidden', far.ipv4)] }, probe });
    const agent = await startAgent({ host: near, config });
    expect((await agent.reaches(at('hidden'), 'running')).total.forward.hops).toBe(1);

    const refused = await agent.reaches(paths.probe('echo'), 'failed');
    expect(refused['last-error']).toMatch(/net\.ipv4\.ping_group_range/);
    near.sysctl('net.ipv4.ping_group_range=0 0');
    await agent.reaches(paths.probe('echo'), 'running');
  });

  test('that finds no file descriptor says so, and the others run', async () => {
    const { near, far } = pair();
    await reflectOn(far);
    const agent = await startAgent({ host: near, wrapper: ['prlimit', '--nofile=200'] });
    const slow = { 'periodic-interval': '0.5' };
    await agent.configure(
      light(...Array.from({ length: 200 }, (_, n) => session(`${n}`, far.ipv4, slow))),
    );
    await expect
      .poll(() => agent.logs('session is down').at(0)?.reason)
      .toMatch(/out of file descriptors/);
    await agent.reaches(at('0'), 'running');
  });
});
