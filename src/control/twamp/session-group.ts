import { Accept, describeAccept } from '../../wire/control/accept.js';
import type { AcceptSession } from '../../wire/control/accept-session.js';
import { Declined, Disconnected } from '../errors.js';
import type { Setup } from '../setup.js';
import { ControlClient, type Wish } from './client.js';
import { PortSharing } from './port-sharing.js';
import { Seat, type SeatHost } from './seat.js';

/** So that a list of SIDs fits one TCP segment. */
const sidsPerCommand = 64;

/** Small devices take each TCP segment for one command. A server that holds so many is none. */
const sessionsOfLargeServer = 256;

interface Accepted {
  seat: Seat;
  grant: AcceptSession;
}

/**
 * The sessions of one TCP connection. With RFC 5938 they come and go freely. Without it they start
 * together once each has been requested, no later one can join, and they stop with the last.
 */
export class SessionGroup implements SeatHost {
  private readonly seats = new Set<Seat>();
  /** With their SIDs in hex, as a Buffer would keep a whole message's memory. */
  private readonly running = new Map<Seat, string>();
  private readonly toRequest = new Map<Seat, Wish>();
  private readonly toStart: Accepted[] = [];
  private readonly toStop: Buffer[] = [];
  /** Seats that have yet to say what they wish for. */
  private readonly undecided = new Set<Seat>();
  /** How many sessions Start-Sessions covered, which Stop-Sessions must repeat. */
  private startedTogether = 0;
  private readonly sharing = new PortSharing();
  private isWorking = false;
  private isClosing = false;
  private readonly client: ControlClient;

  constructor(readonly setup: Setup) {
    this.client = new ControlClient(setup);
    void setup.connection.ended.then((cause) => this.collapse(cause));
  }

  get admits(): boolean {
    return !this.isClosing && this.startedTogether === 0;
  }

  get isTesting(): boolean {
    return this.running.size > 0;
  }

  takeSeat(): Seat {
    const seat = new Seat(this);
    this.seats.add(seat);
    this.undecided.add(seat);
    return seat;
  }

  /** Stops every session at the server, then closes the connection. */
  close(): void {
    this.isClosing = true;
    const cause = new Disconnected('the control connection was closed');
    for (const seat of this.seats) {
      seat.fail(cause);
      this.dismiss(seat);
    }
    void this.work();
  }

  ask(seat: Seat, wish: Wish): void {
    if (this.undecided.delete(seat)) this.toRequest.set(seat, wish);
    void this.work();
  }

  dismiss(seat: Seat): void {
    const sid = this.running.get(seat);
    if (sid && this.client.isIndividual) this.toStop.push(Buffer.from(sid, 'hex'));
    for (const list of [this.seats, this.undecided, this.toRequest, this.running]) {
      list.delete(seat);
    }
    void this.work();
  }

  private collapse(cause: Error): void {
    this.isClosing = true;
    this.setup.connection.close(cause);
    for (const seat of this.seats) seat.fail(cause);
  }

  /** Sends what is due, one command at a time. */
  private async work(): Promise<void> {
    if (this.isWorking) return;
    this.isWorking = true;
    try {
      // Sessions that come or go in the same turn share a command.
      await new Promise(setImmediate);
      for (let step = this.nextStep(); step; step = this.nextStep()) await step;
    } catch (error) {
      this.collapse(error as Error);
    }
    this.isWorking = false;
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
    if (this.startedTogether > 0) return this.seats.size === 0 ? this.stopAll() : undefined;
    return this.requestNext() ?? (this.isBatchComplete ? this.startAll() : undefined);
  }

  private get isBatchComplete(): boolean {
    return this.toStart.length > 0 && this.undecided.size === 0;
  }

  private get isLargeServer(): boolean {
    return this.client.isIndividual && this.running.size >= sessionsOfLargeServer;
  }

  private requestNext(): Promise<void> | undefined {
    const most = this.isLargeServer ? sidsPerCommand - this.toStart.length : 1;
    const next = new Map<Seat, Wish>();
    for (const [seat, wish] of this.toRequest) {
      this.toRequest.delete(seat);
      if (next.set(seat, wish).size === most) break;
    }
    return next.size > 0 ? this.request([...next.keys()], [...next.values()]) : undefined;
  }

  private async request(seats: Seat[], wishes: Wish[]): Promise<void> {
    // Across NAT a server could not tell the sessions of one port apart.
    const shares = this.isLargeServer && !this.client.isBehindNat;
    const asked = shares ? wishes.map((wish) => this.sharing.apply(wish)) : wishes;
    for (const [index, grant] of (await this.client.requestEach(asked)).entries()) {
      const [seat, wish] = [seats[index] as Seat, wishes[index] as Wish];
      this.sharing.answered(wish, asked[index] as Wish, grant);
      if (grant.accept === Accept.ok) this.toStart.push({ seat, grant });
      else if (asked[index] === wish) seat.fail(declined('the session', grant.accept));
      else if (this.seats.has(seat)) this.toRequest.set(seat, wish);
    }
  }

  private async startSome(): Promise<void> {
    const batch = this.toStart.splice(0);
    const accepts = await this.client.startEach(batch.map(({ grant }) => grant.sid));
    for (const accepted of batch) {
      const { seat, grant } = accepted;
      const accept = accepts.get(grant.sid.toString('hex')) ?? Accept.failure;
      if (accept !== Accept.ok) seat.fail(declined('to start the session', accept));
      if (accept === Accept.ok && this.seats.has(seat)) this.begin(accepted);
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
    for (const accepted of batch) if (this.seats.has(accepted.seat)) this.begin(accepted);
  }

  private async stopAll(): Promise<void> {
    const sessions = this.startedTogether;
    this.isClosing = true;
    this.startedTogether = 0;
    await this.client.stopAll(sessions);
  }

  private begin({ seat, grant }: Accepted): void {
    this.running.set(seat, grant.sid.toString('hex'));
    seat.started(grant);
  }
}

function declined(what: string, accept: Accept): Declined {
  return new Declined(`the server refused ${what} with ${describeAccept(accept)}`, accept);
}
