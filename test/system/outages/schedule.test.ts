// A random schedule of faults against every kind of session. The schedule itself is the judge.
// OUTAGES=seed,faults,longest chooses another schedule, its number of faults, and the longest in seconds.
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent, sumOf } from '../../support/agent.js';
import { lacksNamespaces } from '../../support/namespace.js';
import { stolenSeconds, waitedSecondsOf } from '../../support/processes.js';
import { lacks } from '../../support/tools.js';
import { faults, scheduleOf, startNetwork } from './faults.js';
import {
  allUp,
  lossTimeoutSeconds,
  nearConfig,
  resultsOf,
  sessionsOf,
  type Session,
} from './sessions.js';

const [seed = 1, length = Object.keys(faults).length, longestSeconds = 5.3] =
  process.env.OUTAGES?.split(',').map(Number) ?? [];
const schedule = scheduleOf(seed, length, longestSeconds);
const sessions = sessionsOf();
const states = ['available', 'unavailable', 'unmeasured'];

const nowSeconds = () => Date.now() / 1000;
const secondsOf = (time: string) => Date.parse(time) / 1000;
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const timeIn = (summaries, state: string) =>
  sum(summaries.map((summary) => Number(summary[`${state}-time`])));

/** A fault as it happened. The commands that began and ended it took time too. */
interface Episode {
  name: string;
  /** From the middle of the calm before to the middle of the calm after. */
  from: number;
  to: number;
  leastSeconds: number;
  mostSeconds: number;
  /** The time for which this machine was too busy to run an agent. */
  busySeconds: number;
}

async function play(network, agent): Promise<Episode[]> {
  const episodes: Episode[] = [];
  for (const { name, seconds, calmSeconds } of schedule) {
    const [from, stolenBefore] = [nowSeconds(), stolenSeconds()];
    const before = new Map([agent, network.farAgent].map((each) => [each, waitedSecondsOf(each)]));
    await setTimeout(calmSeconds * 500);
    const beginning = nowSeconds();
    await faults[name].begin(network, agent);
    const begun = nowSeconds();
    await setTimeout(seconds * 1000);
    const ending = nowSeconds();
    await faults[name].end(network, agent);
    const mostSeconds = nowSeconds() - beginning;
    await setTimeout(calmSeconds * 500);
    const times = { from, to: nowSeconds(), leastSeconds: ending - begun, mostSeconds };
    const waits = [agent, network.farAgent].map(
      (each) => waitedSecondsOf(each) - (before.get(each) ?? 0),
    );
    episodes.push({
      name,
      ...times,
      busySeconds: Math.max(...waits) + stolenSeconds() - stolenBefore,
    });
  }
  return episodes;
}

const hasControl = ({ kind }: Session) => /^(twamp|owamp)/.test(kind);

/** The longest time in which a session does not look at the path. */
function probeIntervalOf(session: Session) {
  const { spacingSeconds, restSeconds } = session;
  if (restSeconds) return restSeconds + lossTimeoutSeconds + (hasControl(session) ? 0.7 : 0.1);
  // Without a control connection, the tries at making one are the probes.
  return hasControl(session) ? Math.max(spacingSeconds, 0.25) : spacingSeconds;
}

/** The unavailable time that one fault must give: its own length, within two probe intervals. */
function boundsOf(session: Session, { name, leastSeconds, mostSeconds, busySeconds }: Episode) {
  const effect = faults[name].effectOn(session.kind);
  if (effect === 'none') return { least: 0, most: 0 };
  const errorSeconds = 2 * probeIntervalOf(session) + busySeconds;
  // A server that refuses is asked ever less often, and the last wait is unmeasured.
  const waitSeconds = name.includes('refuses') && hasControl(session) ? mostSeconds / 10 : 0;
  const least = effect === 'either' ? 0 : Math.max(leastSeconds - errorSeconds - waitSeconds, 0);
  return { least, most: mostSeconds + errorSeconds };
}

/** Unmeasured time must not take the place of a verdict. */
function mostUnmeasuredIn(session: Session, episode: Episode) {
  if (session.restSeconds) return Infinity;
  const { name, mostSeconds, busySeconds } = episode;
  const isBlind = name.includes('stalls') || faults[name].effectOn(session.kind) === 'either';
  const setUpSeconds = hasControl(session) ? 1 + mostSeconds / 10 : 0;
  return (isBlind ? mostSeconds : 0) + 2 * probeIntervalOf(session) + setUpSeconds + busySeconds;
}

/** A report lists an outage in parts if unmeasured time lies inside it. This leaves out the later parts. */
const outagesApartIn = ({ outage = [], unmeasured = [] }) =>
  outage.filter((each, index) =>
    unmeasured.every(
      (gap) =>
        gap['start-time'] !== outage[index - 1]?.['end-time'] ||
        gap['end-time'] !== each['start-time'],
    ),
  );

const outside = (what: string, value: number, least: number, most: number) =>
  value >= least && value <= most
    ? []
    : [`${what}: ${value.toFixed(2)} s, not ${least.toFixed(2)} to ${most.toFixed(2)} s`];

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl', 'dnsmasq'))(`schedule ${seed}`, () => {
  let agent, events, episodes: Episode[], began: number, ended: number;

  beforeAll(
    async () => {
      const network = await startNetwork();
      agent = await startAgent({ host: network.near });
      const url = `${agent.url}/restconf/streams/NETCONF/json`;
      events = network.near.start(['curl', '-sSNv', '-H', 'accept: text/event-stream', url]);
      await events.prints(/< HTTP\S+ 200/);
      await agent.configure(nearConfig(sessions, network.far.ipv4));
      await allUp(agent, sessions);
      began = nowSeconds();
      episodes = await play(network, agent);
      const waits = episodes.map(({ busySeconds }) => busySeconds.toFixed(2)).join(', ');
      console.info(`The machine's load widens the bounds by ${waits} s`);
      // OWAMP learns of a missing packet only when its round is over.
      await setTimeout(2000);
      ended = nowSeconds();
      await Promise.all(sessions.map(({ name }) => agent.invoke('stop-session', { name })));
    },
    (length * (longestSeconds + 10) + 120) * 1000,
  );

  const notified = (name: string) =>
    [...events.output.stdout.matchAll(/^data: (.*)\n/gm)]
      .map(([, text]) => JSON.parse(text)['ietf-restconf:notification'])
      .flatMap((notification) => notification['twamp-agent:interval-result'] ?? [])
      .filter((interval) => interval.name === name);

  /** Waits until the last interval of a stopped session has been stored and sent. */
  async function surfacesOf(session: Session) {
    const { name } = session;
    let total, history;
    const lastEnds = async () => {
      ({ total } = await resultsOf(agent, session));
      history = (await agent.invoke('get-history', { name, limit: 1000 })).interval;
      const ends = [total, history.at(-1), notified(name).at(-1)].map((each) => each['end-time']);
      return new Set(ends).size;
    };
    await expect.poll(lastEnds, { timeout: 5000 }).toBe(1);
    return { total, history, notifications: notified(name) };
  }

  test.for(sessions)('$name', async (session) => {
    const { name } = session;
    const { total, history, notifications } = await surfacesOf(session);
    const problems = episodes.flatMap((episode) => {
      const within = history.filter((interval) => {
        const middle = (secondsOf(interval['start-time']) + secondsOf(interval['end-time'])) / 2;
        return middle >= episode.from && middle < episode.to;
      });
      const { least, most } = boundsOf(session, episode);
      const mostUnmeasured = mostUnmeasuredIn(session, episode);
      return [
        ...outside(`${episode.name}, unavailable`, timeIn(within, 'unavailable'), least, most),
        ...outside(`${episode.name}, unmeasured`, timeIn(within, 'unmeasured'), 0, mostUnmeasured),
      ];
    });
    expect.soft(problems).toEqual([]);

    // The three times fill each summary, and the intervals fill the span.
    for (const summary of [total, ...history]) {
      const spanSeconds = secondsOf(summary['end-time']) - secondsOf(summary['start-time']);
      expect(sum(states.map((state) => timeIn([summary], state)))).toBeCloseTo(spanSeconds, 2);
    }
    expect(history.map((interval) => interval['start-time'])).toEqual([
      total['start-time'],
      ...history.slice(0, -1).map((interval) => interval['end-time']),
    ]);
    expect(secondsOf(total['start-time'])).toBeLessThanOrEqual(began);
    expect(secondsOf(total['end-time'])).toBeGreaterThanOrEqual(ended - probeIntervalOf(session));

    // A report counts whole seconds, so it may add or drop one at each end of an outage.
    const range = { since: new Date(began * 1000), until: new Date(ended * 1000) };
    const [report] = (await agent.invoke('get-report', { name, ...range })).session;
    const bounds = episodes
      .map((episode) => boundsOf(session, episode))
      .filter(({ most }) => most > 0);
    const least = sum(bounds.map((each) => Math.max(each.least - 1, 0)));
    const most = sum(bounds.map((each) => each.most + 1));
    expect.soft(outside('report', Number(report['unavailable-seconds']), least, most)).toEqual([]);
    expect(outagesApartIn(report).length, JSON.stringify(report.outage)).toBeLessThanOrEqual(
      bounds.length,
    );
    expect(sum(states.map((state) => Number(report[`${state}-seconds`])))).toBe(
      Math.floor(ended) - Math.floor(began),
    );

    // Every other surface says what the history says.
    const samples = await agent.metrics();
    for (const state of states) {
      const seconds = expect.closeTo(timeIn(history, state), 1);
      expect({
        state,
        total: timeIn([total], state),
        notifications: timeIn(notifications, state),
        prometheus: sumOf(samples, `twamp_${state}_seconds_total`, { session: name }),
      }).toEqual({ state, total: seconds, notifications: seconds, prometheus: seconds });
    }
  });
});
