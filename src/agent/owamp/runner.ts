import type { Path, ViewObject } from '../../yang/index.js';
import type { Context } from '../context.js';
import type { OwampSessionSettings } from '../generated/types.js';
import { RunnerList } from '../runner.js';
import { SessionRunner, type SessionKind } from '../session/session-runner.js';
import { courseOf } from './course.js';
import { OwampServerRunner } from './server.js';
import { OwampSession } from './session.js';

const owampSession: SessionKind<OwampSessionSettings, OwampSession> = {
  open: (...parts) => new OwampSession(courseOf, ...parts),
  labelsOf: ({ server }) => ({ protocol: 'owamp', peer: server }),
};

/** Runs the `owamp` container. */
export class OwampRunner {
  readonly server: OwampServerRunner;
  readonly sessions: RunnerList<
    OwampSessionSettings,
    SessionRunner<OwampSessionSettings, OwampSession>
  >;

  constructor(context: Context) {
    this.server = new OwampServerRunner(context);
    this.sessions = new RunnerList(
      context.backlog,
      (entry) => new SessionRunner(owampSession, context, entry),
    );
  }

  get clientConnections(): number {
    return [...this.sessions.values()].reduce((sum, { sender }) => sum + sender.connections, 0);
  }

  /** The path begins below the container. */
  stateOf(path: Path): ViewObject | undefined {
    if (path[0]?.node.name === 'session') return this.sessions.stateOf(path);
    return path.length === 1 ? this.server.state : undefined;
  }
}
