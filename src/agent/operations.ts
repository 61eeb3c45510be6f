import { setTimeout } from 'node:timers/promises';
import { reasonOf } from '../common/log.js';
import type { Operations } from '../model/generated/types.js';
import { Reports } from '../reports/index.js';
import type { RunnerContext } from '../session/context.js';
import type { SessionControl } from '../session/loop/session-registry.js';
import { quote, YangError } from '../yang/index.js';
import { assessCapacity } from './capacity-operation.js';

export type OperationHandlers = {
  readonly [Name in keyof Operations]: (
    input: Operations[Name]['input'],
    signal: AbortSignal,
  ) => Promise<Operations[Name]['output'] | void> | Operations[Name]['output'];
};

/** How long stop-session waits for packets in flight, so that the results read next are final. */
const settleMs = 1000;

/** The model's rpcs. */
export function operationsOf(context: RunnerContext): OperationHandlers {
  const { queue, sessions, measurements, log } = context;
  const reports = new Reports(measurements);

  async function sessionNamed(name: string): Promise<SessionControl> {
    await queue.drained();
    const session = sessions.find(name);
    if (session) return session;
    throw new YangError('invalid-value', `there is no session or mesh named ${quote(name)}`);
  }

  return {
    async 'start-session'({ name }) {
      const session = await sessionNamed(name);
      try {
        session.start();
      } catch (error) {
        throw new YangError('invalid-value', `${quote(name)} cannot start: ${reasonOf(error)}`);
      }
      log.info({ session: name }, 'session started by start-session');
    },
    async 'stop-session'({ name }) {
      const settled = (await sessionNamed(name)).stop();
      await Promise.race([settled, setTimeout(settleMs, undefined, { ref: false })]);
    },
    'get-history': (input) => measurements.getHistory(input),
    'get-report': (input, signal) => reports.getReport(input, signal),
    'get-events': (input, signal) => reports.getEvents(input, signal),
    'clear-history': (input) => measurements.clearHistory(input),
    'assess-capacity': assessCapacity(context),
  };
}
