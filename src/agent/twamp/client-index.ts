import { diffList } from '../../yang/index.js';
import type {
  ClientCtrlConnectionSettings as Connection,
  CtrlConnectionTestSessionRequestSettings as Request,
  SessionSenderTestSessionSettings as TestSession,
  TwampSettings,
} from '../generated/types.js';

/** The names of what an edit added, changed or removed. */
export interface Touched {
  connections: Set<string>;
  sessions: Set<string>;
}

/** ietf-twamp's connections, requests and test-sessions by name, kept up by difference. */
export class ClientIndex {
  readonly connections = new Map<string, Connection>();
  readonly requests = new Map<string, { request: Request; connectionName: string }>();
  readonly senders = new Map<string, TestSession>();

  update(before: TwampSettings | undefined, after: TwampSettings): Touched {
    const touched: Touched = { connections: new Set(), sessions: new Set() };
    const connections = changes(before?.client['ctrl-connection'], after.client['ctrl-connection']);
    for (const [name, entry] of connections) {
      this.updateRequests(name, entry, touched.sessions);
      if (entry) this.connections.set(name, entry);
      else this.connections.delete(name);
      touched.connections.add(name);
    }
    const sendersIn = (twamp?: TwampSettings): readonly TestSession[] | undefined =>
      twamp?.['session-sender']['test-session'];
    for (const [name, sender] of changes(sendersIn(before), sendersIn(after))) {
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
    for (const [name, request] of changes(before, entry?.['test-session-request'])) {
      // The same edit may have moved a request to a connection that was looked at earlier.
      const isOurs = this.requests.get(name)?.connectionName === connectionName;
      if (request) this.requests.set(name, { request, connectionName });
      else if (isOurs) this.requests.delete(name);
      touched.add(name);
    }
  }
}

/** Each name that differs, with its new entry unless it was removed. */
function* changes<Entry extends { readonly name: string }>(
  before?: readonly Entry[],
  after?: readonly Entry[],
): Iterable<[string, Entry | undefined]> {
  const { removed, changed, added } = diffList(before, after, ({ name }) => name);
  for (const { name } of removed) yield [name, undefined];
  for (const { after: entry } of changed) yield [entry.name, entry];
  for (const entry of added) yield [entry.name, entry];
}
