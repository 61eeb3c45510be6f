import { isDeepStrictEqual } from 'node:util';
import { diffList, quote, type Path, type ViewObject } from '../../yang/index.js';
import type { Context } from '../context.js';
import type {
  ClientCtrlConnectionSettings,
  ClientCtrlConnectionState,
  CtrlConnectionTestSessionRequestSettings,
  SessionSenderTestSessionSettings,
  TwampClientSettings,
  TwampSettings,
} from '../generated/types.js';
import type { Runner } from '../runner.js';
import { Link, linkSettingsOf } from './link.js';
import { TestSessionRunner, type SessionParts } from './session.js';

type Connection = ClientCtrlConnectionSettings;
type Request = CtrlConnectionTestSessionRequestSettings;

const nameOf = ({ name }: { readonly name: string }): string => name;
const awaitsSender = 'waits for a session-sender/test-session of the same name';

/**
 * Runs ietf-twamp's `client` and `session-sender`. It indexes both by session name, and an edit
 * reaches only the sessions whose entries, or whose connection, it changed.
 */
export class TwampClientRunner implements Runner<TwampSettings> {
  private twamp?: TwampSettings;
  private readonly requests = new Map<string, { request: Request; connectionName: string }>();
  private readonly senders = new Map<string, SessionSenderTestSessionSettings>();
  private readonly links = new Map<string, Link>();
  private readonly sessions = new Map<string, TestSessionRunner>();
  private readonly stopping = new Set<Promise<void>>();

  constructor(
    private readonly context: Context,
    twamp: TwampSettings,
  ) {
    this.update(twamp);
  }

  /** Open TCP connections. */
  get connections(): number {
    return [...this.links.values()].reduce((sum, { pool }) => sum + pool.groups.size, 0);
  }

  update(twamp: TwampSettings): void {
    const before = this.twamp;
    this.twamp = twamp;
    const touched = new Set<string>();
    const oldLinks = this.updateConnections(before?.client, twamp.client, touched);
    this.updateSenders(before?.['session-sender']['test-session'], twamp, touched);
    if (disablerOf(before) !== disablerOf(twamp)) {
      for (const name of this.senders.keys()) touched.add(name);
    }
    const { backlog } = this.context;
    for (const name of touched) backlog.add(() => this.reconcile(name));
    // Last, so that their sessions are stopped on purpose and not cut off.
    for (const link of oldLinks) backlog.add(() => this.track(link.close()));
  }

  stateOf([container, entry, request, ...below]: Path): ViewObject | undefined {
    const name = String((request ?? entry)?.keys?.[0]);
    if (below.length > 0) return undefined;
    if (container?.node.name === 'session-sender') {
      return entry && !request ? this.sessions.get(name)?.senderState : undefined;
    }
    if (entry?.node.name !== 'ctrl-connection') return undefined;
    if (!request) return this.connectionState(name);
    if (!this.senders.has(name)) return { 'twamp-agent:last-error': `it ${awaitsSender}` };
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

  /** Returns the links that are no longer wanted. */
  private updateConnections(
    before: TwampClientSettings | undefined,
    client: TwampClientSettings,
    touched: Set<string>,
  ): Link[] {
    const entries = client['ctrl-connection'];
    const { removed, changed, added } = diffList(before?.['ctrl-connection'], entries, nameOf);
    this.updateRequests(
      [
        ...removed.map((entry) => ({ before: entry })),
        ...changed,
        ...added.map((entry) => ({ after: entry })),
      ],
      touched,
    );
    const concernsAll =
      before?.['admin-state'] !== client['admin-state'] ||
      before['mode-preference-chain'] !== client['mode-preference-chain'];
    const toReview = concernsAll ? entries : [...changed.map(({ after }) => after), ...added];
    return [
      ...removed.flatMap((entry) => this.relink(entry, undefined, touched)),
      ...toReview.flatMap((entry) => this.relink(entry, client, touched)),
    ];
  }

  private updateRequests(
    changes: { before?: Connection; after?: Connection }[],
    touched: Set<string>,
  ): void {
    for (const { before, after } of changes) {
      const connectionName = (after ?? before)?.name ?? '';
      const list = 'test-session-request';
      const { removed, changed, added } = diffList(before?.[list], after?.[list], nameOf);
      for (const { name } of removed) {
        // The same edit may have moved it to a connection that was looked at earlier.
        if (this.requests.get(name)?.connectionName === connectionName) this.requests.delete(name);
        touched.add(name);
      }
      for (const request of [...changed.map((change) => change.after), ...added]) {
        this.requests.set(request.name, { request, connectionName });
        touched.add(request.name);
      }
    }
  }

  /** Without `client`, the entry is gone. Returns the link that this replaced, if any. */
  private relink(
    entry: Connection,
    client: TwampClientSettings | undefined,
    touched: Set<string>,
  ): Link[] {
    const old = this.links.get(entry.name);
    const wanted = client?.['admin-state']
      ? linkSettingsOf(this.context, client, entry)
      : undefined;
    if (isDeepStrictEqual(wanted, old?.settings)) return [];
    if (wanted) this.links.set(entry.name, new Link(this.context, entry.name, wanted));
    else this.links.delete(entry.name);
    for (const { name } of entry['test-session-request']) touched.add(name);
    return old ? [old] : [];
  }

  private updateSenders(
    before: readonly SessionSenderTestSessionSettings[] | undefined,
    twamp: TwampSettings,
    touched: Set<string>,
  ): void {
    const { removed, changed, added } = diffList(
      before,
      twamp['session-sender']['test-session'],
      nameOf,
    );
    for (const { name } of removed) {
      this.senders.delete(name);
      touched.add(name);
    }
    for (const sender of [...changed.map(({ after }) => after), ...added]) {
      this.senders.set(sender.name, sender);
      touched.add(sender.name);
    }
  }

  private reconcile(name: string): void {
    const sender = this.senders.get(name);
    const session = this.sessions.get(name);
    if (!sender) {
      this.sessions.delete(name);
      if (session) this.track(session.stop());
      return;
    }
    const requested = this.requests.get(name);
    const link = requested && this.links.get(requested.connectionName);
    const parts: SessionParts = { sender, ...requested, link, disabledBy: disablerOf(this.twamp) };
    if (session) session.update(parts);
    else this.sessions.set(name, new TestSessionRunner(this.context, parts));
  }

  private connectionState(name: string): ClientCtrlConnectionState {
    const entry = this.twamp?.client['ctrl-connection'].find((each) => each.name === name);
    const names = entry?.['test-session-request'].map(nameOf) ?? [];
    const state = this.links.get(name)?.state ?? {
      state: 'idle',
      'twamp-agent:tcp-connections': 0,
    };
    const waiting = names.find((each) => !this.senders.has(each));
    const repeats = names.reduce(
      (most, each) => Math.max(most, this.sessions.get(each)?.repeats ?? 0),
      0,
    );
    return {
      ...state,
      'repeat-count': String(repeats),
      'twamp-agent:last-error':
        state['twamp-agent:last-error'] ??
        (waiting === undefined ? undefined : `the request ${quote(waiting)} ${awaitsSender}`),
    };
  }

  private track(stopped: Promise<void>): void {
    this.stopping.add(stopped);
    void stopped.finally(() => this.stopping.delete(stopped));
  }
}

function disablerOf(twamp: TwampSettings | undefined): string | undefined {
  const role = (['client', 'session-sender'] as const).find(
    (each) => !twamp?.[each]['admin-state'],
  );
  return role && `the admin-state of ${role} is false`;
}
