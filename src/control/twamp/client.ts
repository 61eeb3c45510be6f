import { randomInt } from 'node:crypto';
import type { Endpoint } from '../../socket/index.js';
import { Accept } from '../../wire/control/accept.js';
import { acceptSession, type AcceptSession } from '../../wire/control/accept-session.js';
import { encodeAddress } from '../../wire/control/address.js';
import { Command } from '../../wire/control/commands.js';
import { hasAny, Mode } from '../../wire/control/modes.js';
import { requestSession, typePOf } from '../../wire/control/request-session.js';
import { sessionList, type SessionList } from '../../wire/control/session-list.js';
import { sidSize } from '../../wire/control/sid.js';
import { startAck, startSessions } from '../../wire/control/start-sessions.js';
import { stopSessions } from '../../wire/control/stop-sessions.js';
import { blockSize } from '../../wire/keys.js';
import { awaitAnswer } from '../client-handshake.js';
import { ntpNow } from '../clock.js';
import { Declined } from '../errors.js';
import type { Setup } from '../setup.js';

/** The test session that a Control-Client asks for. */
export interface Wish {
  sender: Endpoint;
  reflector: Endpoint;
  /** The reflector's port is not configured, so any other will do. */
  takesAnyPort?: boolean;
  paddingLength: number;
  /** How much of the padding must come back, with Reflect Octets. */
  paddingToReflect: number;
  dscp: number;
  /** An NTP timestamp, or zero for "at once". */
  startTime: bigint;
  timeoutSeconds: number;
  /** One session on each link of the aggregated group between the two (RFC 9533). */
  isMicro?: boolean;
}

/**
 * The Control-Client's commands (RFC 5357 section 3, RFC 5938), one at a time. A refusal is an
 * Accept value; after anything that is thrown the connection is of no more use.
 */
export class ControlClient {
  /** Whether sessions start and stop one by one, and not all together. */
  readonly isIndividual: boolean;
  /** The server has refused explicit addresses, and accepted zero ones. */
  isBehindNat = false;

  constructor(readonly setup: Setup) {
    this.isIndividual = hasAny(setup.mode, Mode.individualSessionControl);
  }

  async request(wish: Wish): Promise<AcceptSession> {
    const [answer] = await this.requestEach([wish]);
    return answer as AcceptSession;
  }

  /**
   * Sends all the requests before it reads their answers.
   *
   * Across NAT a server sees addresses in a request that are not those of the connection, and
   * refuses. Zero addresses mean the connection's, so a refused request is tried again with those.
   */
  async requestEach(wishes: readonly Wish[]): Promise<AcceptSession[]> {
    const { isBehindNat } = this;
    const answers = await this.ask(wishes, isBehindNat);
    for (const [index, wish] of wishes.entries()) {
      const accept = answers[index]?.accept ?? Accept.ok;
      const isAboutResources = accept >= Accept.permanentLimit;
      if (accept === Accept.ok || isAboutResources || isBehindNat || !this.mayBeZero(wish)) {
        continue;
      }
      answers.splice(index, 1, ...(await this.ask([wish], true)));
      this.isBehindNat ||= answers[index]?.accept === Accept.ok;
    }
    return answers;
  }

  startAll(): Promise<Accept> {
    const { channel } = this.setup;
    return this.exchange(startSessions.encode(), 'Start-Ack', () => channel.receive(startAck));
  }

  stopAll(sessions: number): Promise<void> {
    return this.setup.channel.send(stopSessions.encode({ accept: Accept.ok, sessions }));
  }

  /** Returns the Accept of each session, by its SID in hex. */
  startEach(sids: Buffer[]): Promise<Map<string, Accept>> {
    const command = sessionList.encode({ command: Command.startNSessions, accept: 0, sids });
    return this.exchange(command, 'Start-N-Ack', () => this.acks(Command.startNAck, sids));
  }

  stopEach(sids: Buffer[]): Promise<Map<string, Accept>> {
    const command = sessionList.encode({ command: Command.stopNSessions, accept: 0, sids });
    return this.exchange(command, 'Stop-N-Ack', () => this.acks(Command.stopNAck, sids));
  }

  private mayBeZero({ sender, reflector }: Wish): boolean {
    const { local, remote } = this.setup.connection;
    return sender.hasAddressOf(local) && reflector.hasAddressOf(remote);
  }

  private ask(wishes: readonly Wish[], preferZero: boolean): Promise<AcceptSession[]> {
    const { channel, connection, mode } = this.setup;
    const octetsToReflect = hasAny(mode, Mode.reflectOctets) ? randomInt(1, 2 ** 16) : 0;
    const requests = wishes.map((wish) =>
      this.encode(wish, preferZero && this.mayBeZero(wish), octetsToReflect),
    );
    return awaitAnswer(connection, 'Accept-Session', async () => {
      await channel.send(...requests);
      const answers: AcceptSession[] = [];
      while (answers.length < requests.length) {
        answers.push(checked(await channel.receive(acceptSession), octetsToReflect));
      }
      return answers;
    });
  }

  private encode(wish: Wish, hasZeroAddresses: boolean, octetsToReflect: number): Buffer {
    const field = ({ address }: Endpoint): Buffer =>
      encodeAddress(hasZeroAddresses ? undefined : address);
    return requestSession.encode({
      command: wish.isMicro ? Command.requestTwMicroSessions : Command.requestTwSession,
      ipVersion: wish.reflector.isIPv4 ? 4 : 6,
      confSender: false,
      confReceiver: false,
      scheduleSlots: 0,
      packets: 0,
      senderPort: wish.sender.port,
      receiverPort: wish.reflector.port,
      senderAddress: field(wish.sender),
      receiverAddress: field(wish.reflector),
      sid: Buffer.alloc(sidSize),
      paddingLength: wish.paddingLength,
      startTime: wish.startTime || ntpNow(),
      timeout: BigInt(Math.min(wish.timeoutSeconds, 2 ** 32 - 1)) << 32n,
      typeP: typePOf(wish.dscp),
      octetsToReflect,
      paddingToReflect: wish.paddingToReflect,
    });
  }

  /** A server may spread its answer over several Acks (RFC 5938 section 3.3). */
  private async acks(command: number, sids: Buffer[]): Promise<Map<string, Accept>> {
    const unanswered = new Set(sids.map((sid) => sid.toString('hex')));
    const accepts = new Map<string, Accept>();
    while (unanswered.size > 0) {
      const ack = await this.ack(command, unanswered.size);
      for (const sid of ack.sids.map((each) => each.toString('hex'))) {
        if (!unanswered.delete(sid)) throw new Declined('the server acknowledged a stray SID');
        accepts.set(sid, ack.accept);
      }
    }
    return accepts;
  }

  private async ack(command: number, mostSids: number): Promise<SessionList> {
    const { channel } = this.setup;
    const head = await channel.readUnverified(blockSize);
    const count = sessionList.countIn(head);
    if (head[0] !== command || count < 1 || count > mostSids) {
      throw new Declined('the server sent a malformed acknowledgement');
    }
    return sessionList.decode(await channel.readVerified(sessionList.sizeFor(count), head));
  }

  private exchange<T>(command: Buffer, answerName: string, answer: () => Promise<T>): Promise<T> {
    return awaitAnswer(this.setup.connection, answerName, async () => {
      await this.setup.channel.send(command);
      return answer();
    });
  }
}

function checked(answer: AcceptSession, octetsToReflect: number): AcceptSession {
  if (answer.accept !== Accept.ok) return answer;
  if (answer.port === 0) throw new Declined('the server accepted a session on port 0');
  if (octetsToReflect === 0) return { ...answer, serverOctets: 0 };
  if (answer.reflectedOctets === octetsToReflect) return answer;
  throw new Declined('the server did not reflect the octets of Request-TW-Session');
}
