// Holds `capacity` to what one real TCP flow gets on the same link. SHAPED_LINKS, `all` or a pattern
// of names, chooses links and prints a table. TCP_CONGESTION replaces CUBIC.
import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { slowCable } from '../support/delay.js';
import { cable, Host, lacksNamespaces } from '../support/namespace.js';
import { run, twampAgent } from '../support/processes.js';
import { lacks } from '../support/tools.js';

interface Link {
  /** Megabits a second, and milliseconds. */
  target: [rate: number, rtt: number];
  /** A token bucket filter, on the router's way out unless `on` names another place. */
  tbf?: string;
  on?: 'sender' | 'way back';
  /** An nftables rule for the packets on their way out. */
  rule?: string;
  rttMs?: number;
  /** The MTU of the router's far link, and of the sender's own. */
  mtu?: [far: number, near: number];
  targetMtu?: number;
  ipv6?: boolean;
  /** `pass`, or the conditions of which one must be named. Without it, TCP alone is the judge. */
  expected?: RegExp;
  /** Runs without SHAPED_LINKS too. */
  always?: boolean;
}

const loss = (perMille: number) => `numgen random mod 1000 < ${perMille} drop`;
const policer = (megabits: number, kilobytes: number) =>
  `limit rate over ${megabits * 125_000} bytes/second burst ${kilobytes * 1000} bytes drop`;
const ample = 'rate 4mbit burst 10k latency 100ms';
const pass = /^pass$/;

// prettier-ignore
const allLinks: Record<string, Link> = {
  'half the rate, long queue': { target: [4, 10], tbf: 'rate 2mbit burst 3000 latency 400ms', expected: /^rate$/, always: true },
  'the same on the sender': { target: [4, 10], tbf: 'rate 2mbit burst 3000 latency 400ms', on: 'sender', expected: /^rate$/, always: true },
  '85% of the rate, 5 s of queue': { target: [2, 20], tbf: 'rate 1800kbit burst 3000 latency 5s', expected: /^rate$/ },
  '85% of the rate, 2 packets of queue': { target: [0.5, 10], tbf: 'rate 450kbit burst 1600 limit 3100', expected: /^(rate|loss)$/ },
  'just the rate': { target: [2, 20], tbf: 'rate 2mbit burst 3000 latency 100ms', expected: /^rate$/ },
  '1.2 times the rate': { target: [2, 20], tbf: 'rate 2400kbit burst 3000 latency 50ms', rttMs: 18 },
  '1.12 times, a window of queue': { target: [2, 50], tbf: 'rate 2240kbit burst 1600 limit 14000', rttMs: 48 },
  '1.12 times, a window of bucket': { target: [2, 50], tbf: 'rate 2240kbit burst 15k limit 1600', rttMs: 48 },
  '1.12 times, a bucket and no queue': { target: [2, 10], tbf: 'rate 2240kbit burst 6k limit 1600', rttMs: 8 },
  '1.12 times, 1.5% loss': { target: [2, 20], tbf: 'rate 2240kbit burst 3000 latency 50ms', rttMs: 18, rule: loss(15) },
  '3 times, a bucket and no queue': { target: [2, 10], tbf: 'rate 6mbit burst 6k limit 1600' },
  'a quarter of the rate, 1 MB bucket': { target: [4, 10], tbf: 'rate 1mbit burst 1mb latency 50ms', expected: /^rate$/, always: true },
  'two thirds of the rate, 1 MB bucket': { target: [1.5, 10], tbf: 'rate 1mbit burst 1mb latency 50ms', expected: /^rate$/ },
  'twice the rate': { target: [2, 10], tbf: ample, expected: pass, always: true },
  'twice the rate, on the sender': { target: [2, 20], tbf: ample, on: 'sender', expected: pass },
  'twice the rate, on the way back': { target: [2, 20], tbf: ample, on: 'way back', expected: pass },
  'twice the rate, 1 MB bucket': { target: [2, 20], tbf: 'rate 4mbit burst 1mb latency 50ms', expected: pass },
  'twice the rate, 2 s of queue': { target: [2, 20], tbf: 'rate 4mbit burst 3000 latency 2s', expected: pass },
  'twice the rate, 48 ms': { target: [2, 50], tbf: ample, rttMs: 48, expected: pass, always: true },
  'twice the rate, 20 ms of queue': { target: [2, 20], tbf: 'rate 4mbit burst 3000 latency 20ms', rttMs: 16, expected: pass },
  'twice a window of under one packet': { target: [0.2, 10], tbf: 'rate 400kbit burst 3000 latency 200ms', expected: pass, always: true },
  'twice the rate, 2 packets of queue': { target: [2, 100], tbf: 'rate 4mbit burst 1600 limit 3100', rttMs: 96, expected: /^bursts$/ },
  'twice the rate, 300 ms': { target: [2, 20], tbf: ample, rttMs: 300, expected: /^round-trip$/, always: true },
  '0.1% loss': { target: [2, 20], tbf: ample, rttMs: 18, rule: loss(1), expected: pass },
  '1% loss, 48 ms': { target: [2, 50], tbf: ample, rttMs: 48, rule: loss(10) },
  '3% loss, 96 ms': { target: [2, 100], tbf: ample, rttMs: 96, rule: loss(30), expected: /^(loss|rate)$/ },
  '4% loss, 9 ms': { target: [2, 10], tbf: ample, rttMs: 9, rule: loss(40) },
  '12% loss, a window of 2': { target: [2, 10], tbf: ample, rttMs: 9, rule: loss(120), expected: /^loss$/, always: true },
  'policed to half': { target: [2, 20], rule: policer(1, 10), expected: /^rate$/ },
  'shaped to 1.3 times, no queue': { target: [2, 10], tbf: 'rate 2600kbit burst 10k limit 1600' },
  'policed to 1.3 times': { target: [2, 20], rule: policer(2.6, 10), rttMs: 18 },
  'policed to twice, in packets': { target: [2, 10], rule: 'limit rate over 350/second burst 5 packets drop', expected: /^standing-queue$/, always: true },
  'MTU 9000 on a link of 1500': { target: [2, 50], tbf: ample, targetMtu: 9000, expected: /^mtu$/, always: true },
  'MTU 9000, 1500 beyond the router': { target: [2, 50], tbf: ample, targetMtu: 9000, mtu: [1500, 9000], expected: /^mtu$/, always: true },
  'MTU 9000 on a link of 1500, IPv6': { target: [2, 50], tbf: ample, targetMtu: 9000, ipv6: true, expected: /^mtu$/, always: true },
  'MTU 1500, 1400 beyond the router, IPv6': { target: [2, 50], tbf: ample, mtu: [1400, 1500], ipv6: true, expected: /^mtu$/ },
  'MTU 1400 on a link of 1400, IPv6': { target: [2, 50], tbf: ample, targetMtu: 1400, mtu: [1400, 1500], ipv6: true, expected: pass },
  'MTU 9000 on a link of 9000': { target: [2, 50], tbf: 'rate 4mbit burst 20k latency 100ms', targetMtu: 9000, mtu: [9000, 9000], expected: pass },
};

const chosen = process.env.SHAPED_LINKS;
const links = Object.entries(allLinks).filter(([name, { always }]) =>
  chosen ? chosen === 'all' || new RegExp(chosen).test(name) : always,
);

/** Not yet real-time: a program that is starting must not keep those that measure off the cores. */
const favoured = ['nice', '-n', '-15'];

/** Lays the nth link: a sender and a router of its own, and the far host that all links share. */
async function lay(link: Link, n: number, far: Host) {
  const [near, router] = [new Host(), new Host()];
  const farLink = `link${n}`;
  const [farMtu, nearMtu] = link.mtu ?? [1500, 1500];
  const address = (net: number, host: number) =>
    link.ipv6 ? `2001:db8:${n}:${net}::${host}` : `10.${n}.${net}.${host}`;
  const onNet = (net: number, host: number) => `${address(net, host)}/${link.ipv6 ? 64 : 24}`;
  cable(near, 'eth0', router, 'to-near');
  const oneWay = (link.rttMs ?? 0) / 2000;
  if (oneWay === 0) cable(router, 'to-far', far, farLink);
  else await slowCable(router, 'to-far', far, farLink, { forward: oneWay, reverse: oneWay });
  router.sysctl('net.ipv4.ip_forward=1', 'net.ipv6.conf.all.forwarding=1');
  // Without segmentation offload, a rule or a queue sees TCP's packets one by one, as on a wire.
  near.ip(`link set eth0 mtu ${nearMtu} gso_max_segs 1`);
  router.ip(`link set to-near mtu ${nearMtu}`, `link set to-far mtu ${farMtu}`);
  far.ip(`link set ${farLink} mtu ${farMtu}`);
  near.raise('eth0', onNet(1, 2));
  router.raise('to-near', onNet(1, 1), 'fe80::1/64');
  router.raise('to-far', onNet(2, 1), 'fe80::1/64');
  far.raise(farLink, onNet(2, 2));
  near.ip(`route add default via ${address(1, 1)}`);
  far.ip(`route add ${address(1, 2)} via ${address(2, 1)}`);
  if (link.rule) {
    router.nft(`table inet faults { chain forward { type filter hook forward priority 0
      oifname "to-far" meta length > 1000 ${link.rule}
    }; }`);
  }
  if (link.tbf) {
    const [host, device] =
      link.on === 'sender' ? [near, 'eth0'] : [router, link.on ? 'to-near' : 'to-far'];
    await host.succeed(`tc qdisc add dev ${device} root tbf ${link.tbf}`.split(' '));
  }
  return { near, peer: address(2, 2), port: String(5200 + n) };
}

type Laid = Awaited<ReturnType<typeof lay>>;

/** Runs `capacity`, again if this host stalled, which says nothing of the link. */
async function assess(link: Link, laid: Laid, onSending = () => {}, tries = 3) {
  const {
    target: [rate, rtt],
    targetMtu = 1500,
  } = link;
  const flags = `--rate ${rate}M --rtt ${rtt}ms --mtu ${targetMtu} --json`.split(' ');
  const capacity = laid.near.start([...favoured, ...twampAgent, 'capacity', laid.peer, ...flags]);
  await capacity.prints(/paced test|outcome|error/).finally(onSending);
  const { pid, exitCode } = capacity.child;
  if (exitCode === null) await run(['chrt', '--all-tasks', '--fifo', '--pid', '1', String(pid)]);
  const { stdout, stderr } = await capacity.ended;
  const output = stdout ? JSON.parse(stdout) : { outcome: 'error', explanation: stderr };
  const hasStalled = /since this host/.test(output.explanation);
  return hasStalled && tries > 1 ? assess(link, laid, undefined, tries - 1) : output;
}

/** The megabits a second that arrive once slow start is over and a full bucket is spent. */
async function tcpRate({ near, peer, port }: Laid, far: Host) {
  await far
    .start([...favoured, 'iperf3', '-s', '-1', '--forceflush', '-p', port])
    .prints(/listening/);
  const congestion = process.env.TCP_CONGESTION ?? 'cubic';
  const flags = `-c ${peer} -p ${port} -C ${congestion} -O 5 -t 12 -l 8K -J`.split(' ');
  const { end } = JSON.parse(await near.succeed([...favoured, 'iperf3', ...flags]));
  return end.sum_received.bits_per_second / 1e6;
}

describe.skipIf(lacksNamespaces() || lacks('nft', 'tc', 'iperf3', 'cc'))('shaped links', () => {
  const results = new Map<string, { output; tcp: number }>();

  beforeAll(async () => {
    const far = new Host();
    const laid: Laid[] = [];
    for (const [n, [, link]] of links.entries()) laid.push(await lay(link, n + 1, far));
    const config = { 'ietf-twamp:twamp': { server: { 'server-tcp-port': 862 } } };
    await startAgent({ host: far, config, wrapper: ['chrt', '--fifo', '1'] });
    const measuring = [];
    for (const [n, [name, link]] of links.entries()) {
      const sending = new Promise<void>((onSending) => {
        const measure = async () => {
          const output = await assess(link, laid[n], onSending);
          results.set(name, { output, tcp: await tcpRate(laid[n], far) });
        };
        measuring.push(measure());
      });
      // Starting takes far more CPU than measuring, so only a few start at a time.
      if (n % 3 === 2) await sending;
    }
    await Promise.all(measuring);
    if (!chosen) return;
    const row = ([name, { target }]: [string, Link]) => {
      const { output, tcp } = results.get(name);
      const share = `${Math.round((100 * tcp) / target[0])}%`;
      const verdict = `${output.outcome} ${output['unmet-condition'] ?? ''}`;
      return `| ${name} | ${target[0]}M, ${target[1]}ms | ${verdict} | ${share} | ${output.explanation} |`;
    };
    console.log(['| Link | Target | capacity | TCP | Explanation |', ...links.map(row)].join('\n'));
  });

  test.each(links)('%s', (name, { target: [rate], expected }) => {
    const { output, tcp } = results.get(name);
    expect(output.outcome, output.explanation).not.toBe('error');
    if (output.outcome === 'pass') expect(tcp).toBeGreaterThanOrEqual(0.9 * rate);
    const verdict = output['unmet-condition'] ?? output.outcome;
    if (expected) expect(verdict, output.explanation).toMatch(expected);
  });
});
