// A stored month with a little of everything that a report and the status page must show.
import { startAgent } from './agent.js';
import { scratchFolder } from './scratch.js';
import { markup } from './showcase.js';
import { cutSpans, dayMs, fillHistory, hourMs, timeText } from './stored-history.js';

export const awkwardNames = [markup, '=1+1', '007', 'two\nlines, "quoted"'];

/**
 * Last month, in UTC. On its 3rd, `lyon` is cut for 120 s on the way out. On its 5th, `oslo` is cut
 * for 30 s, and on its 7th for an hour of maintenance. On its 10th the agent does not run.
 */
export async function startWithLastMonth(options = {}) {
  const now = new Date();
  const [startMs, endMs] = [-1, 0].map((n) =>
    Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + n),
  );
  const at = (day: number, hour = 0) => startMs + (day - 1) * dayMs + hour * hourMs;
  const cut = (fromMs: number, seconds: number, more = {}) =>
    cutSpans(fromMs, fromMs + seconds * 1000, more);
  const objective = { availability: '99.998', delay: '0.03' };
  const sessions = [
    { name: 'lyon', spans: cut(at(3, 2), 120, { direction: 'forward', reason: '<b>cut</b>' }) },
    { name: 'oslo', spans: [...cut(at(5, 14), 30), ...cut(at(7, 1), 3600)] },
    ...awkwardNames.map((name) => ({ name })),
  ];
  const stateDir = scratchFolder();
  for (const [fromMs, untilMs] of [
    [startMs, at(10)],
    [at(11), endMs],
  ]) {
    fillHistory(stateDir, { startMs: fromMs, endMs: untilMs, sessions });
  }
  const session = [...sessions, { name: 'new' }].map(({ name }) => ({
    name,
    reflector: '127.0.0.1',
    enabled: false,
    ...(!awkwardNames.includes(name) && { objective }),
  }));
  const window = { 'start-time': timeText(at(7, 1)), 'end-time': timeText(at(7, 2)) };
  const maintenance = [{ name: 'new-router', ...window, session: ['oslo'] }];
  const config = { 'twamp-agent:agent': { light: { session }, maintenance } };
  const agent = await startAgent({ stateDir, config, ...options });
  return { agent, at, startMs, endMs, month: timeText(startMs).slice(0, 7) };
}
