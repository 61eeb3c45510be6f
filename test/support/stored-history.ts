// Histories of days and months, written through the agent's own accumulators, publisher and store.
import { settingsOf } from '../../src/model/config-list.js';
import { Reports } from '../../src/reports/index.js';
import { MeasurementSet } from '../../src/session/results/index.js';
import { Accumulator } from '../../src/stats/aggregate/accumulator.js';
import { summarize } from '../../src/stats/aggregate/summary.js';
import { StateDirectory } from '../../src/store/index.js';
import { atOnce } from '../../src/yang/index.js';

export const [minuteMs, hourMs, dayMs] = [60_000, 3_600_000, 86_400_000];
export const timeText = (ms) => new Date(ms).toISOString();

const agentSettings = (agent) => settingsOf({ 'twamp-agent:agent': agent })['twamp-agent:agent'];

/** The spans of a cut from one whole second to another. */
export const cutSpans = (startMs, endMs, { direction, reason = 'the path is cut' } = {}) => [
  { startMs, endMs, state: 'unavailable', direction, reason },
  { startMs, endMs, state: 'severely-errored', direction },
];

/**
 * A closed interval of a stateful session between synchronised clocks. `delaysNs` are its round
 * trips, of which 40% are forward. Of `spans` it takes the parts that lie within it.
 */
export function intervalSummary(startMs, endMs, { delaysNs = [1e6], lost = {}, spans = [] } = {}) {
  const stream = { stateful: true };
  const figures = Object.assign(new Accumulator(stream), { synchronized: true });
  for (const delayNs of delaysNs) {
    const forwardNs = Math.round(0.4 * delayNs);
    figures.roundTrip.addDelay(delayNs);
    figures.forward.addDelay(forwardNs);
    figures.reverse.addDelay(delayNs - forwardNs);
  }
  const { forward = 0, reverse = 0, unknown = 0 } = lost;
  figures.roundTrip.addLosses(forward + reverse + unknown, {});
  figures.forward.addLosses(forward, {});
  figures.reverse.addLosses(reverse, {});
  figures.counts.received = delaysNs.length;
  figures.counts.sent = delaysNs.length + forward + reverse + unknown;
  const own = spans.flatMap((span) => {
    // A severely errored second belongs to the interval in which it ends.
    const cut = (ms) => (span.state === 'severely-errored' ? ms - (ms % 1000) : ms);
    const part = {
      startMs: Math.max(span.startMs, cut(startMs)),
      endMs: Math.min(span.endMs, cut(endMs)),
    };
    return part.startMs < part.endMs ? [{ ...span, ...part }] : [];
  });
  const timeNs = (state) =>
    own.reduce((sum, span) => sum + (span.state === state ? span.endMs - span.startMs : 0), 0) *
    1e6;
  const [unavailableTime, unmeasuredTime] = [timeNs('unavailable'), timeNs('unmeasured')];
  const availableTime = (endMs - startMs) * 1e6 - unavailableTime - unmeasuredTime;
  const summary = summarize(figures, stream, []);
  return {
    ...summary,
    startMs,
    endMs,
    counts: { ...summary.counts, availableTime, unavailableTime, unmeasuredTime },
    spans: own.length > 0 ? own.sort((a, b) => a.startMs - b.startMs) : undefined,
  };
}

/** A history to write to and report on, without an agent. It keeps all, unless `agent` says else. */
export function openHistory(stateDir?: string, agent = {}) {
  const directory = new StateDirectory(stateDir);
  const warnings = [];
  const log = {
    debug() {},
    info() {},
    error() {},
    warn: (fields, message) => warnings.push({ message, ...fields }),
  };
  const measurements = new MeasurementSet({
    directory,
    log,
    notify() {},
    hasSubscribers: () => false,
  });
  const { history, publisher } = measurements;
  const reports = new Reports(measurements);
  const configure = (leaves) => {
    const ages = { 'max-age': 2 ** 32 - 1, 'roll-up-age': 2 ** 32 - 1 };
    measurements.configure(agentSettings({ ...leaves, history: { ...ages, ...leaves.history } }));
  };
  configure(agent);
  const rangeOf = (sinceMs, untilMs) => ({ since: timeText(sinceMs), until: timeText(untilMs) });
  const { signal } = new AbortController();
  return {
    measurements,
    reports,
    warnings,
    configure,
    tables: history.tables,
    /** `leaves` are the session's settings, in canonical RFC 7951 form. */
    session(name, leaves = {}, member = undefined) {
      const [settings] = agentSettings({ light: { session: [{ name, ...leaves }] } }).light.session;
      const session = { name, member, settings };
      return {
        settings,
        add: (...interval) => publisher.intervalClosed(session, intervalSummary(...interval), {}),
        addSummary: (summary) => publisher.intervalClosed(session, summary, {}),
        correct: (correction) => publisher.directionProven(session, correction),
      };
    },
    /** Does at once what the history does in its own time: writing, rolling up and pruning. */
    settle() {
      atOnce(history.catchUp());
      const { intervals, series } = history.tables;
      while (intervals.following(series.rolledId)) history.roller.slice(() => true);
      while (history.pruner.prune(history.limits, true));
    },
    report: (sinceMs, untilMs, input = {}) =>
      reports.getReport({ ...rangeOf(sinceMs, untilMs), figures: true, ...input }, signal),
    events: (sinceMs, untilMs, input = {}) =>
      reports.getEvents({ ...rangeOf(sinceMs, untilMs), limit: 100, ...input }, signal),
    close() {
      measurements.close();
      directory.close();
    },
  };
}

/**
 * Fills a state directory for an agent that is not running yet. Each of `sessions` is
 * `{ name, member?, settings?, spans?, delaysNs?(startMs) }`, and loses a probe a second in a cut.
 */
export function fillHistory(stateDir, { startMs, endMs, intervalMs = hourMs, sessions, agent }) {
  const store = openHistory(stateDir, agent);
  const writers = sessions.map(({ name, settings, member }) =>
    store.session(name, settings, member),
  );
  for (let atMs = startMs, count = 1; atMs < endMs; atMs += intervalMs, count++) {
    const untilMs = Math.min(atMs + intervalMs, endMs);
    sessions.forEach(({ spans = [], delaysNs = () => [1e6, 2e6, 3e6] }, index) => {
      const lost = { forward: 0, reverse: 0, unknown: 0 };
      const near = spans.filter((span) => span.startMs < untilMs && span.endMs > atMs - 1000);
      for (const span of near.filter(({ state }) => state === 'severely-errored')) {
        const cutMs = Math.min(span.endMs, untilMs) - Math.max(span.startMs, atMs);
        lost[span.direction ?? 'unknown'] += Math.max(Math.round(cutMs / 1000), 0);
      }
      writers[index].add(atMs, untilMs, { delaysNs: delaysNs(atMs), lost, spans: near });
    });
    if (count % 200 === 0) store.settle();
  }
  store.settle();
  store.close();
}
