import { isDeepStrictEqual } from 'node:util';
import { quote, type Path, type ViewObject } from '../../yang/index.js';
import type { Context } from '../context.js';
import type { ClientCtrlConnectionState, TwampSettings } from '../generated/types.js';
import type { Runner } from '../runner.js';
import { ClientIndex, type Touched } from './client-index.js';
import { Link, linkSettingsOf } from './link.js';
import { TestSessionRunner } from './session.js';

const awaitsSender = 'waits for a session-sender/test-session of the same name';
const unlinked: ClientCtrlConnectionState = { state: 'idle', 'twamp-agent:tcp-connections': 0 };

/**
 * Runs ietf-twamp's `client` and `session-sender`. An edit reaches only the sessions whose entries,
 * or whose connection, it changed.
 */
export class TwampClientRunner implements Runner<TwampSettings> {
  private readonly index = new ClientIndex();
  private readonly links = new Map<string, Link>();
  private readonly sessions = new Map<string, TestSessionRunner>();
  private readonly stopping = new Set<Promise<void>>();

  constructor(
    private readonly context: Context,
    private twamp: TwampSettings,
  ) {
    this.apply(this.index.update(undefined, twamp));
  }

  /** Open TCP connections. */
  get connections(): number {
    return [...this.links.values()].reduce((sum, { pool }) => sum + pool.groups.size, 0);
  }

  update(twamp: TwampSettings): void {
    const before = this.twamp;
    const touched = this.index.update(before, twamp);
    this.twamp = twamp;
    const forAll = ['admin-state', 'mode-preference-chain'] as const;
    if (forAll.some((member) => before.client[member] !== twamp.client[member])) {
      for (const name of this.index.connections.keys()) touched.connections.add(name);
    }
    if (disablerOf(before) !== disablerOf(twamp)) {
      for (const name of this.index.senders.keys()) touched.sessions.add(name);
    }
    this.apply(touched);
  }

  stateOf([container, entry, request, ...below]: Path): ViewObject | undefined {
    const name = String((request ?? entry)?.keys?.[0]);
    if (below.length > 0) return undefined;
    if (container?.node.name === 'session-sender') {
      return entry && !request ? this.sessions.get(name)?.senderState : undefined;
    }
    if (entry?.node.name !== 'ctrl-connection') return undefined;
    if (!request) return this.connectionState(name);
    if (!this.index.senders.has(name)) return { 'twamp-agent:last-error': `it ${awaitsSender}` };
    return this.sessions.get(name)?.requestState;
  }

  async stop(): Promise<void> {
    await this.context.backlog.cleared();
    for (const session of this.sessions.values()) this.track(session.stop());
    for (const link of this.links.values()) this.track(link.close());
    this.sessions.clear();
    this.links.clear();
    await Promise.all(this.stopping);
  }

  private apply({ connections, sessions }: Touched): void {
    const { backlog } = this.context;
    const retired: Link[] = [];
    for (const name of connections) {
      const old = this.links.get(name);
      if (!this.relink(name)) continue;
      if (old) retired.push(old);
      for (const request of this.index.requestNames(name)) sessions.add(request);
    }
    for (const name of sessions) backlog.add(() => this.reconcile(name));
    // Last, so that their sessions are stopped on purpose and not cut off.
    for (const link of retired) backlog.add(() => this.track(link.close()));
  }

  /** Says whether the connection's link is now another, or none. */
  private relink(name: string): boolean {
    const { client } = this.twamp;
    const entry = client['admin-state'] ? this.index.connections.get(name) : undefined;
    const wanted = entry && linkSettingsOf(this.context, client, entry);
    if (isDeepStrictEqual(wanted, this.links.get(name)?.settings)) return false;
    if (wanted) this.links.set(name, new Link(this.context, name, wanted));
    else this.links.delete(name);
    return true;
  }

  private reconcile(name: string): void {
    const sender = this.index.senders.get(name);
    const session = this.sessions.get(name);
    if (!sender) {
      this.sessions.delete(name);
      if (session) this.track(session.stop());
      return;
    }
    const { request, connectionName } = this.index.requests.get(name) ?? {};
    const link = connectionName === undefined ? undefined : this.links.get(connectionName);
    const parts = { sender, request, connectionName, link, disabledBy: disablerOf(this.twamp) };
    if (session) session.update(parts);
    else this.sessions.set(name, new TestSessionRunner(this.context, parts));
  }

  private connectionState(name: string): ClientCtrlConnectionState {
    const state = this.links.get(name)?.state ?? unlinked;
    let lastError = state['twamp-agent:last-error'];
    let repeats = 0;
    for (const request of this.index.requestNames(name)) {
      repeats = Math.max(repeats, this.sessions.get(request)?.repeats ?? 0);
      if (!this.index.senders.has(request)) lastError ??= `${quote(request)} ${awaitsSender}`;
    }
    return { ...state, 'repeat-count': String(repeats), 'twamp-agent:last-error': lastError };
  }

  private track(stopped: Promise<void>): void {
    this.stopping.add(stopped);
    void stopped.finally(() => this.stopping.delete(stopped));
  }
}

function disablerOf(twamp: TwampSettings): string | undefined {
  const role = (['client', 'session-sender'] as const).find((each) => !twamp[each]['admin-state']);
  return role && `the admin-state of ${role} is false`;
}
