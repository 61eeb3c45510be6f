import { scaleThresholds } from '../../../engine/index.js';
import { Accept, describeAccept } from '../../../wire/control/accept.js';
import type { AcceptSession } from '../../../wire/control/accept-session.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { Declined, Disconnected } from '../../common/errors.js';
import { TwampClient, type TwampSessionRequest } from './client.js';
import { PortSharing } from './port-sharing.js';
import { SessionHandle, type SessionHandleOwner } from './session-handle.js';

/** Small enough that a list of SIDs fits one TCP segment. */
const sidsPerCommand = 64;

interface Accepted {
  handle: SessionHandle;
  grant: AcceptSession;
}

/**
 * The sessions of one control connection. With RFC 5938 they start and stop individually. Without
 * it they start together once all have been requested, no further session can join, and they are
 * stopped when the last handle is released.
 */
export class SessionGroup implements SessionHandleOwner {
  private readonly handles = new Set<SessionHandle>();
  /** The SID of each running session, in hex: a Buffer would keep a whole message in memory. */
  private readonly running = new Map<SessionHandle, string>();
  private readonly toRequest = new Map<SessionHandle, TwampSessionRequest>();
  private readonly toStart: Accepted[] = [];
  private readonly toStop: Buffer[] = [];
  /** Handles on which `open` has not been called yet. */
  private readonly unrequested = new Set<SessionHandle>();
  /** How many sessions Start-Sessions covered, which Stop-Sessions must repeat. */
  private startedTogether = 0;
  private readonly sharing = new PortSharing();
  private isSending = false;
  private isClosing = false;
  private readonly client: TwampClient;

  constructor(readonly setup: ConnectionSetup) {
    this.client = new TwampClient(setup);
    void setup.connection.ended.then((cause) => this.failAll(cause));
  }

  get acceptsSessions(): boolean {
    return !this.isClosing && this.startedTogether === 0;
  }

  get isTesting(): boolean {
    return this.running.size > 0;
  }

  reserveSession(): SessionHandle {
    const handle = new SessionHandle(this);
    this.handles.add(handle);
    this.unrequested.add(handle);
    return handle;
  }

  /** Stops every session at the server, then closes the connection. */
  close(): void {
    this.isClosing = true;
    const cause = new Disconnected('the control connection was closed');
    for (const handle of this.handles) {
      handle.fail(cause);
      this.remove(handle);
    }
    void this.sendCommands();
  }

  enqueue(handle: SessionHandle, request: TwampSessionRequest): void {
    if (this.unrequested.delete(handle)) this.toRequest.set(handle, request);
    void this.sendCommands();
  }

  remove(handle: SessionHandle): void {
    const sid = this.running.get(handle);
    if (sid && this.client.isIndividual) this.toStop.push(Buffer.from(sid, 'hex'));
    for (const list of [this.handles, this.unrequested, this.toRequest, this.running]) {
      list.delete(handle);
    }
    void this.sendCommands();
  }

  private failAll(cause: Error): void {
    this.isClosing = true;
    this.setup.connection.close(cause);
    for (const handle of this.handles) handle.fail(cause);
  }

  /** Sends the pending commands, one at a time. */
  private async sendCommands(): Promise<void> {
    if (this.isSending) return;
    this.isSending = true;
    try {
      // After one turn of the event loop, sessions that start or stop together share a command.
      await new Promise(setImmediate);
      for (let step = this.nextStep(); step; step = this.nextStep()) await step;
    } catch (error) {
      this.failAll(error as Error);
    }
    this.isSending = false;
  }

  private nextStep(): Promise<void> | undefined {
    const step = this.client.isIndividual ? this.nextIndividualStep() : this.nextJointStep();
    if (!step && this.isClosing) this.setup.connection.close();
    return step;
  }

  private nextIndividualStep(): Promise<void> | undefined {
    if (this.toStop.length > 0) return this.stopSome();
    if (this.toStart.length === sidsPerCommand) return this.startSome();
    return this.requestNext() ?? (this.isBatchComplete ? this.startSome() : undefined);
  }

  private nextJointStep(): Promise<void> | undefined {
    if (this.startedTogether > 0) return this.handles.size === 0 ? this.stopAll() : undefined;
    return this.requestNext() ?? (this.isBatchComplete ? this.startAll() : undefined);
  }

  private get isBatchComplete(): boolean {
    return this.toStart.length > 0 && this.unrequested.size === 0;
  }

  private get isLargeServer(): boolean {
    return this.client.isIndividual && this.running.size >= scaleThresholds.sessionsForPipelining;
  }

  private requestNext(): Promise<void> | undefined {
    const maxRequests = this.isLargeServer ? sidsPerCommand - this.toStart.length : 1;
    const next = new Map<SessionHandle, TwampSessionRequest>();
    for (const [handle, request] of this.toRequest) {
      this.toRequest.delete(handle);
      if (next.set(handle, request).size === maxRequests) break;
    }
    return next.size > 0 ? this.request([...next.keys()], [...next.values()]) : undefined;
  }

  private async request(handles: SessionHandle[], requests: TwampSessionRequest[]): Promise<void> {
    // Across NAT, a server could not tell apart the sessions that share a port.
    const shares = this.isLargeServer && !this.client.isBehindNat;
    const sent = shares ? requests.map((request) => this.sharing.apply(request)) : requests;
    for (const [index, grant] of (await this.client.requestEach(sent)).entries()) {
      const [handle, request] = [
        handles[index] as SessionHandle,
        requests[index] as TwampSessionRequest,
      ];
      this.sharing.answered(request, sent[index] as TwampSessionRequest, grant);
      if (grant.accept === Accept.ok) this.toStart.push({ handle, grant });
      else if (sent[index] === request) handle.fail(declined('the session', grant.accept));
      else if (this.handles.has(handle)) this.toRequest.set(handle, request);
    }
  }

  private async startSome(): Promise<void> {
    const batch = this.toStart.splice(0);
    const accepts = await this.client.startEach(batch.map(({ grant }) => grant.sid));
    for (const accepted of batch) {
      const { handle, grant } = accepted;
      const accept = accepts.get(grant.sid.toString('hex')) ?? Accept.failure;
      if (accept !== Accept.ok) handle.fail(declined('to start the session', accept));
      if (accept === Accept.ok && this.handles.has(handle)) this.markRunning(accepted);
      else this.toStop.push(grant.sid);
    }
  }

  private async stopSome(): Promise<void> {
    await this.client.stopEach(this.toStop.splice(0, sidsPerCommand));
  }

  private async startAll(): Promise<void> {
    const batch = this.toStart.splice(0);
    this.startedTogether = batch.length;
    const accept = await this.client.startAll();
    if (accept !== Accept.ok) throw declined('to start the sessions', accept);
    for (const accepted of batch) if (this.handles.has(accepted.handle)) this.markRunning(accepted);
  }

  private async stopAll(): Promise<void> {
    const sessions = this.startedTogether;
    this.isClosing = true;
    this.startedTogether = 0;
    await this.client.stopAll(sessions);
  }

  private markRunning({ handle, grant }: Accepted): void {
    this.running.set(handle, grant.sid.toString('hex'));
    handle.started(grant);
  }
}

function declined(what: string, accept: Accept): Declined {
  return new Declined(`the server refused ${what} with ${describeAccept(accept)}`, accept);
}
