// What a real Prometheus makes of a broken path, and what random loss makes of every kind.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { startAgent } from '../../support/agent.js';
import { lacksNamespaces } from '../../support/namespace.js';
import { startPrometheus } from '../../support/prometheus.js';
import { lacks } from '../../support/tools.js';
import { faults, startNetwork } from './faults.js';
import { allUp, nearConfig, resultsOf, sessionsOf } from './sessions.js';

const eventually = <T>(check: () => Promise<T>) =>
  vi.waitFor(check, { timeout: 60_000, interval: 500 });

/** Windows are shortened, so that a fault soon fills one. */
const shortened = (query: string) => query.replace(/\[(5m|\$__rate_interval)\]/g, '[8s]');

const documented = [
  ...readFileSync('docs/prometheus.md', 'utf8').matchAll(/```promql\n(.*?)```/gs),
];
const [lossQuery, unavailableQuery, dnsErrorQuery, ...otherQueries] = documented.map(([, query]) =>
  shortened(query),
);

const { panels } = JSON.parse(readFileSync('helm/files/dashboard.json', 'utf8'));
const queriesOf = ({ targets = [] }, session: string): string[] =>
  targets.map(({ expr }) =>
    shortened(expr)
      .replaceAll('$session', session)
      .replace(/\$(source|peer|family)/g, '.*'),
  );

/** Answers every query with SERVFAIL (RFC 1035 section 4.1.1). */
const failingResolver = `
  const socket = require('node:dgram').createSocket('udp4');
  socket.on('message', (query, { port, address }) => {
    query.writeUInt16BE(0x8182, 2);
    socket.send(query, port, address);
  });
  socket.bind(5353, () => console.log('ready'));`;

async function startMeasuring(sessions) {
  const network = await startNetwork();
  const config = nearConfig(sessions, network.far.ipv4);
  const agent = await startAgent({ host: network.near, config });
  await allUp(agent, sessions);
  return { network, agent };
}

describe
  .skipIf(lacksNamespaces() || lacks('nft', 'curl', 'dnsmasq', 'prometheus'))
  .concurrent('every kind of session', () => {
    test('shows a broken path in the documented queries, the rules and the dashboard', async () => {
      const sessions = sessionsOf(['fast', 'fast-repeating']);
      const { network, agent } = await startMeasuring(sessions);
      const { query, scrape } = await startPrometheus(
        network.near,
        resolve('helm/files/rules.yaml'),
      );
      scrape([new URL(agent.url).host]);
      const valuesOf = async (text: string) =>
        Object.fromEntries(
          (await query(text)).map(({ session, direction, value }) => [
            [session, direction].filter(Boolean).join(' '),
            value,
          ]),
        );
      const alerted = async (name: string) =>
        Object.keys(await valuesOf(`ALERTS{alertname="${name}"}`));

      await network.far.start([process.execPath, '-e', failingResolver]).prints(/ready/);
      const dns = { 'query-name': 'example.test', 'udp-port': 5353 };
      await agent.configure({
        'twamp-agent:agent': { probe: [{ name: 'failing', target: network.far.ipv4, dns }] },
      });
      await eventually(async () => {
        const shares = await valuesOf(dnsErrorQuery);
        expect(shares).toMatchObject({ failing: expect.closeTo(1, 1), 'dns-fast': 0 });
        expect(await alerted('TwampDnsErrors')).toEqual(['failing']);
      });
      await agent.delete('twamp-agent:agent/probe=failing');

      await faults['UDP cut reverse'].begin(network, agent);
      await eventually(async () =>
        expect(await valuesOf(lossQuery)).toMatchObject({
          'owamp-both-fast forward': 0,
          'owamp-both-fast reverse': 1,
          'twamp-fast round-trip': 1,
          'icmp-fast round-trip': 0,
        }),
      );

      await faults['the route disappears'].begin(network, agent);
      await eventually(async () => {
        const paths = { to: ['forward'], from: ['reverse'], both: ['forward', 'reverse'] };
        const everyPath = sessions.flatMap(({ name, kind }) =>
          (paths[kind.split('-')[1]] ?? ['round-trip']).map((path) => [`${name} ${path}`, 1]),
        );
        expect(await valuesOf(lossQuery)).toEqual(Object.fromEntries(everyPath));
        expect(await valuesOf(unavailableQuery)).toEqual(
          Object.fromEntries(sessions.map(({ name }) => [name, 1])),
        );
      });
      const outsideMeshes = sessions.filter(({ kind }) => kind !== 'mesh').map(({ name }) => name);
      expect((await alerted('TwampSessionDown')).sort()).toEqual(outsideMeshes.sort());
      expect(await query('ALERTS{alertname="TwampLinkDown"}')).not.toEqual([]);
      expect(await query('ALERTS{alertname="TwampAgentOverloaded"}')).toEqual([]);
      for (const session of sessions.filter(({ kind }) => kind !== 'owamp-from')) {
        const reason = async () => (await resultsOf(agent, session))['last-error'];
        await eventually(async () => expect(await reason(), session.name).toMatch('ENETUNREACH'));
      }

      const panel = (title: string) => panels.find((each) => each.title === title);
      for (const [title, session] of [
        ['Loss', 'mesh-fast'],
        ['Loss by direction', 'twamp-fast-repeating'],
        ['Loss by direction', 'owamp-both-fast'],
      ]) {
        const [{ value }] = await query(queriesOf(panel(title), session)[0]);
        expect(value, `${title} of ${session}`).toBe(1);
      }
      const ofDashboard = ['mesh-fast', 'owamp-both-fast'].flatMap((session) =>
        panels.flatMap((each) => queriesOf(each, session)),
      );
      for (const text of [dnsErrorQuery, ...otherQueries, ...ofDashboard]) {
        expect(
          (await query(text)).filter(({ value }) => !Number.isFinite(value)),
          text,
        ).toEqual([]);
      }
    });

    test('takes 30% random loss for loss, and not for an outage', async () => {
      const sessions = sessionsOf(['fast', 'fast-repeating']);
      const { network, agent } = await startMeasuring(sessions);
      await network.filter(
        'iifname to-near numgen random mod 100 < 30 drop',
        'iifname to-far ip protocol tcp numgen random mod 100 < 30 drop',
      );
      const totals = () =>
        Promise.all(sessions.map(async (session) => (await resultsOf(agent, session)).total));
      await setTimeout(4000);
      const before = await totals();
      await setTimeout(20_000);
      const grown = (await totals()).map((total, index) => {
        const gain = (leaf: string) => Number(total[leaf]) - Number(before[index][leaf]);
        return {
          name: sessions[index].name,
          unavailable: gain('unavailable-time'),
          received: gain('rcv-packets'),
        };
      });
      // Chance may take a few probes in a row, which is an outage by definition.
      const log = agent.process.output.stdout + agent.process.output.stderr;
      expect(
        grown.filter(({ unavailable }) => unavailable > 2),
        log,
      ).toEqual([]);
      // TCP's backoff can keep a session with a control connection unmeasured for all of this time.
      const idle = grown.filter(({ received }) => received === 0).map(({ name }) => name);
      const owamp = sessions.filter(({ kind }) => kind.startsWith('owamp'));
      expect(idle.filter((name) => !/^(owamp|twamp-fast-repeating)/.test(name))).toEqual([]);
      expect(idle.length).toBeLessThan(owamp.length);
    });
  });
