import { isDeepStrictEqual } from 'node:util';
import { settingsOf, twampRoot } from '../../model/config-list.js';
import type {
  ClientCtrlConnectionSettings as Connection,
  ClientCtrlConnectionState,
  CtrlConnectionTestSessionRequestSettings as Request,
  SessionSenderTestSessionSettings as TestSession,
  TwampSettings,
} from '../../model/generated/types.js';
import type { RunnerContext } from '../../session/context.js';
import type { RoleRunner, RunningConfig } from '../../session/kind.js';
import { changedEntries, pathBelow, PendingStops, RunnerMap } from '../../session/runner.js';
import { SessionRunner } from '../../session/session-runner.js';
import { quote, type Path, type ViewObject } from '../../yang/index.js';
import { CtrlConnection, ctrlConnectionConfigOf } from './ctrl-connection.js';
import { requestStateOf, twampSessionType, type TwampSessionConfig } from './session.js';

const awaitsSender = 'waits for a session-sender/test-session of the same name';
const unconnected: ClientCtrlConnectionState = { state: 'idle', 'twamp-agent:tcp-connections': 0 };

/**
 * Runs ietf-twamp's `client` and `session-sender`. An edit reaches only the sessions whose entries,
 * or whose connection, it changed.
 */
export class TwampClientRunner implements RoleRunner {
  private readonly entries = new ClientEntries();
  private readonly connections = new Map<string, CtrlConnection>();
  private readonly sessions = new RunnerMap(
    (config: TwampSessionConfig) => new SessionRunner(twampSessionType, this.context, config),
  );
  private readonly closing = new PendingStops();
  private twamp = settingsOf({})[twampRoot];

  constructor(private readonly context: RunnerContext) {}

  get tcpConnections(): number {
    return [...this.connections.values()].reduce((sum, { pool }) => sum + pool.groups.size, 0);
  }

  update({ settings: { [twampRoot]: twamp } }: RunningConfig): void {
    const before = this.twamp;
    const touched = this.entries.update(before, twamp);
    this.twamp = twamp;
    const forAll = ['admin-state', 'mode-preference-chain'] as const;
    if (forAll.some((member) => before.client[member] !== twamp.client[member])) {
      for (const name of this.entries.connections.keys()) touched.connections.add(name);
    }
    if (disabledReasonOf(before) !== disabledReasonOf(twamp)) {
      for (const name of this.entries.senders.keys()) touched.sessions.add(name);
    }
    this.apply(touched);
  }

  stateOf(path: Path): ViewObject | undefined {
    const [container, entry, request, ...below] = pathBelow(path, [twampRoot]) ?? [];
    if (!entry || below.length > 0) return undefined;
    const name = String((request ?? entry).keys?.[0]);
    if (container?.node.name === 'session-sender') {
      return request ? undefined : this.sessions.get(name)?.stateOf([]);
    }
    if (container?.node.name !== 'client' || entry.node.name !== 'ctrl-connection') {
      return undefined;
    }
    if (!request) return this.connectionState(name);
    if (!this.entries.senders.has(name)) return { 'twamp-agent:last-error': `it ${awaitsSender}` };
    const session = this.sessions.get(name);
    return session && requestStateOf(session);
  }

  async stop(): Promise<void> {
    await this.context.queue.drained();
    const sessionsStopped = this.sessions.stop();
    for (const connection of this.connections.values()) this.closing.add(connection.close());
    this.connections.clear();
    await Promise.all([sessionsStopped, this.closing.all()]);
  }

  private apply({ connections, sessions }: TouchedNames): void {
    const { queue } = this.context;
    const retired: CtrlConnection[] = [];
    for (const name of connections) {
      const old = this.connections.get(name);
      if (!this.replaceConnection(name)) continue;
      if (old) retired.push(old);
      for (const request of this.entries.requestNames(name)) sessions.add(request);
    }
    for (const name of sessions) {
      queue.add(() => this.sessions.set(name, this.sessionConfigOf(name)));
    }
    // Connections close last, so that their sessions are stopped on purpose and not cut off.
    for (const connection of retired) queue.add(() => this.closing.add(connection.close()));
  }

  /** Returns whether the entry's CtrlConnection was made, replaced or removed. */
  private replaceConnection(name: string): boolean {
    const { client } = this.twamp;
    const entry = client['admin-state'] ? this.entries.connections.get(name) : undefined;
    const wanted = entry && ctrlConnectionConfigOf(this.context, client, entry);
    if (isDeepStrictEqual(wanted, this.connections.get(name)?.config)) return false;
    if (wanted) this.connections.set(name, new CtrlConnection(this.context, name, wanted));
    else this.connections.delete(name);
    return true;
  }

  /** Undefined if there is no test-session of this name. */
  private sessionConfigOf(name: string): TwampSessionConfig | undefined {
    const sender = this.entries.senders.get(name);
    if (!sender) return undefined;
    const { request, connectionName } = this.entries.requests.get(name) ?? {};
    const connection =
      connectionName === undefined ? undefined : this.connections.get(connectionName);
    return {
      sender,
      request,
      connectionName,
      connection,
      disabledBy: disabledReasonOf(this.twamp),
    };
  }

  private connectionState(name: string): ClientCtrlConnectionState {
    const state = this.connections.get(name)?.state ?? unconnected;
    let lastError = state['twamp-agent:last-error'];
    let repeats = 0;
    for (const request of this.entries.requestNames(name)) {
      repeats = Math.max(repeats, this.sessions.get(request)?.plan.progress?.repeats ?? 0);
      if (!this.entries.senders.has(request)) lastError ??= `${quote(request)} ${awaitsSender}`;
    }
    return { ...state, 'repeat-count': String(repeats), 'twamp-agent:last-error': lastError };
  }
}

function disabledReasonOf(twamp: TwampSettings): string | undefined {
  const role = (['client', 'session-sender'] as const).find((each) => !twamp[each]['admin-state']);
  return role && `the admin-state of ${role} is false`;
}

/** The names of what an edit added, changed or removed. */
interface TouchedNames {
  connections: Set<string>;
  sessions: Set<string>;
}

/**
 * ietf-twamp's connections, requests and test-sessions by name, updated only where an edit differs.
 */
class ClientEntries {
  readonly connections = new Map<string, Connection>();
  readonly requests = new Map<string, { request: Request; connectionName: string }>();
  readonly senders = new Map<string, TestSession>();

  update(before: TwampSettings | undefined, after: TwampSettings): TouchedNames {
    const touched: TouchedNames = { connections: new Set(), sessions: new Set() };
    const connections = changedEntries(
      before?.client['ctrl-connection'],
      after.client['ctrl-connection'],
    );
    for (const [name, entry] of connections) {
      this.updateRequests(name, entry, touched.sessions);
      if (entry) this.connections.set(name, entry);
      else this.connections.delete(name);
      touched.connections.add(name);
    }
    const sendersIn = (twamp?: TwampSettings): readonly TestSession[] | undefined =>
      twamp?.['session-sender']['test-session'];
    for (const [name, sender] of changedEntries(sendersIn(before), sendersIn(after))) {
      if (sender) this.senders.set(name, sender);
      else this.senders.delete(name);
      touched.sessions.add(name);
    }
    return touched;
  }

  requestNames(connectionName: string): string[] {
    const requests = this.connections.get(connectionName)?.['test-session-request'] ?? [];
    return requests.map(({ name }) => name);
  }

  private updateRequests(
    connectionName: string,
    entry: Connection | undefined,
    touched: Set<string>,
  ): void {
    const before = this.connections.get(connectionName)?.['test-session-request'];
    for (const [name, request] of changedEntries(before, entry?.['test-session-request'])) {
      // The same edit may have moved a request to a connection that was looked at earlier.
      const isOurs = this.requests.get(name)?.connectionName === connectionName;
      if (request) this.requests.set(name, { request, connectionName });
      else if (isOurs) this.requests.delete(name);
      touched.add(name);
    }
  }
}
