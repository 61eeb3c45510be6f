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
  private isBehindNat = false;

  constructor(readonly setup: Setup) {
    this.isIndividual = hasAny(setup.mode, Mode.individualSessionControl);
  }

  /**
   * Across NAT a server sees addresses in the request that are not those of the connection, and
   * refuses. Zero addresses mean the connection's, so a refused request is tried again with those.
   */
  async request(wish: Wish): Promise<AcceptSession> {
    const { local, remote } = this.setup.connection;
    const mayBeZero = wish.sender.hasAddressOf(local) && wish.reflector.hasAddressOf(remote);
    if (mayBeZero && this.isBehindNat) return this.ask(wish, 'zero');
    const answer = await this.ask(wish, 'explicit');
    const isAboutResources = answer.accept >= Accept.permanentLimit;
    if (answer.accept === Accept.ok || isAboutResources || !mayBeZero) return answer;
    const second = await this.ask(wish, 'zero');
    this.isBehindNat = second.accept === Accept.ok;
    return second;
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

  private async ask(wish: Wish, addresses: 'explicit' | 'zero'): Promise<AcceptSession> {
    const { channel, mode } = this.setup;
    const field = ({ address }: Endpoint): Buffer =>
      encodeAddress(addresses === 'explicit' ? address : undefined);
    const reflectsOctets = hasAny(mode, Mode.reflectOctets);
    const octetsToReflect = reflectsOctets ? randomInt(1, 2 ** 16) : 0;
    const request = requestSession.encode({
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
    const answer = await this.exchange(request, 'Accept-Session', () =>
      channel.receive(acceptSession),
    );
    if (answer.accept !== Accept.ok) return answer;
    if (answer.port === 0) throw new Declined('the server accepted a session on port 0');
    if (!reflectsOctets) return { ...answer, serverOctets: 0 };
    if (answer.reflectedOctets === octetsToReflect) return answer;
    throw new Declined('the server did not reflect the octets of Request-TW-Session');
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
