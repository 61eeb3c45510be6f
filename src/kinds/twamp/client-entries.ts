import type {
  ClientCtrlConnectionSettings as Connection,
  CtrlConnectionTestSessionRequestSettings as Request,
  SessionSenderTestSessionSettings as TestSession,
  TwampSettings,
} from '../../model/generated/types.js';
import { changedEntries } from '../../session/runner.js';

/** The names of what an edit added, changed or removed. */
export interface TouchedNames {
  connections: Set<string>;
  sessions: Set<string>;
}

/** ietf-twamp's connections, requests and test-sessions by name, updated only where an edit differs. */
export class ClientEntries {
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
