import { randomInt } from 'node:crypto';
import type { Endpoint } from '../../../socket/index.js';
import { Accept } from '../../../wire/control/accept.js';
import { acceptSession, type AcceptSession } from '../../../wire/control/accept-session.js';
import { encodeAddress } from '../../../wire/control/address.js';
import { TwampCommand } from '../../../wire/control/commands.js';
import { hasAnyMode, Mode } from '../../../wire/control/modes.js';
import { requestSession, typePOf } from '../../../wire/control/request-session.js';
import { sessionList, type SessionList } from '../../../wire/control/session-list.js';
import { sidSize } from '../../../wire/control/sid.js';
import { startAck, startSessions } from '../../../wire/control/start-sessions.js';
import { stopSessions } from '../../../wire/control/stop-sessions.js';
import { blockSize } from '../../../wire/keys.js';
import type { NtpTimestamp } from '../../../wire/timestamp.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { sendCommand } from '../../common/client-handshake.js';
import { ntpNow } from '../../common/clock.js';
import { Declined } from '../../common/errors.js';

/** The test session that a Control-Client asks for. */
export interface TwampSessionRequest {
  sender: Endpoint;
  reflector: Endpoint;
  /** Set when no reflector port is configured, so that `PortSharing` may choose another. */
  takesAnyPort?: boolean;
  paddingLength: number;
  /** How much of the padding must come back, with Reflect Octets. */
  paddingToReflect: number;
  dscp: number;
  /** Zero means "at once". */
  startTime: NtpTimestamp;
  timeoutSeconds: number;
  /** Asks for one session on each member link of the aggregation group (RFC 9533). */
  isMicro?: boolean;
}

/**
 * Sends the Control-Client's commands (RFC 5357 section 3, RFC 5938), one at a time. A server's
 * refusal is returned as an Accept value. After a thrown error the connection is unusable.
 */
export class TwampClient {
  /** Whether sessions start and stop individually (RFC 5938), rather than all together. */
  readonly isIndividual: boolean;
  /** Set once the server has refused explicit addresses and accepted zero addresses. */
  isBehindNat = false;

  constructor(readonly setup: ConnectionSetup) {
    this.isIndividual = hasAnyMode(setup.mode, Mode.individualSessionControl);
  }

  /**
   * Sends all the requests, then reads their answers.
   *
   * Across NAT the addresses in a request differ from those of the connection, and a server refuses
   * them. A zero address means "that of the connection", so a refused request is repeated with
   * zeros.
   */
  async requestEach(requests: readonly TwampSessionRequest[]): Promise<AcceptSession[]> {
    const { isBehindNat } = this;
    const answers = await this.sendRequests(requests, isBehindNat);
    for (const [index, request] of requests.entries()) {
      const accept = answers[index]?.accept ?? Accept.ok;
      const isAboutResources = accept >= Accept.permanentLimit;
      if (
        accept === Accept.ok ||
        isAboutResources ||
        isBehindNat ||
        !this.canUseZeroAddresses(request)
      ) {
        continue;
      }
      answers.splice(index, 1, ...(await this.sendRequests([request], true)));
      this.isBehindNat ||= answers[index]?.accept === Accept.ok;
    }
    return answers;
  }

  startAll(): Promise<Accept> {
    const { channel } = this.setup;
    return sendCommand(this.setup, [startSessions.encode()], 'Start-Ack', () =>
      channel.receive(startAck),
    );
  }

  stopAll(sessions: number): Promise<void> {
    return this.setup.channel.send(stopSessions.encode({ accept: Accept.ok, sessions }));
  }

  /** Returns the Accept of each session, by its SID in hex. */
  startEach(sids: Buffer[]): Promise<Map<string, Accept>> {
    const command = sessionList.encode({ command: TwampCommand.startNSessions, accept: 0, sids });
    return sendCommand(this.setup, [command], 'Start-N-Ack', () =>
      this.readAcks(TwampCommand.startNAck, sids),
    );
  }

  stopEach(sids: Buffer[]): Promise<Map<string, Accept>> {
    const command = sessionList.encode({ command: TwampCommand.stopNSessions, accept: 0, sids });
    return sendCommand(this.setup, [command], 'Stop-N-Ack', () =>
      this.readAcks(TwampCommand.stopNAck, sids),
    );
  }

  private canUseZeroAddresses({ sender, reflector }: TwampSessionRequest): boolean {
    const { local, remote } = this.setup.connection;
    return sender.hasAddressOf(local) && reflector.hasAddressOf(remote);
  }

  private sendRequests(
    requests: readonly TwampSessionRequest[],
    preferZero: boolean,
  ): Promise<AcceptSession[]> {
    const { channel, mode } = this.setup;
    const octetsToReflect = hasAnyMode(mode, Mode.reflectOctets) ? randomInt(1, 2 ** 16) : 0;
    const messages = requests.map((request) =>
      this.encode(request, preferZero && this.canUseZeroAddresses(request), octetsToReflect),
    );
    return sendCommand(this.setup, messages, 'Accept-Session', async () => {
      const answers: AcceptSession[] = [];
      while (answers.length < requests.length) {
        answers.push(checkAcceptSession(await channel.receive(acceptSession), octetsToReflect));
      }
      return answers;
    });
  }

  private encode(
    request: TwampSessionRequest,
    hasZeroAddresses: boolean,
    octetsToReflect: number,
  ): Buffer {
    const field = ({ address }: Endpoint): Buffer =>
      encodeAddress(hasZeroAddresses ? undefined : address);
    return requestSession.encode({
      command: request.isMicro
        ? TwampCommand.requestTwMicroSessions
        : TwampCommand.requestTwSession,
      ipVersion: request.reflector.isIPv4 ? 4 : 6,
      confSender: false,
      confReceiver: false,
      scheduleSlots: 0,
      packets: 0,
      senderPort: request.sender.port,
      receiverPort: request.reflector.port,
      senderAddress: field(request.sender),
      receiverAddress: field(request.reflector),
      sid: Buffer.alloc(sidSize),
      paddingLength: request.paddingLength,
      startTime: request.startTime || ntpNow(),
      timeout: BigInt(Math.min(request.timeoutSeconds, 2 ** 32 - 1)) << 32n,
      typeP: typePOf(request.dscp),
      octetsToReflect,
      paddingToReflect: request.paddingToReflect,
    });
  }

  /** A server may spread its answer over several Acks (RFC 5938 section 3.3). */
  private async readAcks(command: number, sids: Buffer[]): Promise<Map<string, Accept>> {
    const unanswered = new Set(sids.map((sid) => sid.toString('hex')));
    const accepts = new Map<string, Accept>();
    while (unanswered.size > 0) {
      const ack = await this.readAck(command, unanswered.size);
      for (const sid of ack.sids.map((each) => each.toString('hex'))) {
        if (!unanswered.delete(sid)) throw new Declined('the server acknowledged a stray SID');
        accepts.set(sid, ack.accept);
      }
    }
    return accepts;
  }

  private async readAck(command: number, maxSids: number): Promise<SessionList> {
    const { channel } = this.setup;
    const head = await channel.readUnverified(blockSize);
    const count = sessionList.countIn(head);
    if (head[0] !== command || count < 1 || count > maxSids) {
      throw new Declined('the server sent a malformed acknowledgement');
    }
    return sessionList.decode(await channel.readVerified(sessionList.sizeFor(count), head));
  }
}

function checkAcceptSession(answer: AcceptSession, octetsToReflect: number): AcceptSession {
  if (answer.accept !== Accept.ok) return answer;
  if (answer.port === 0) throw new Declined('the server accepted a session on port 0');
  if (octetsToReflect === 0) return { ...answer, serverOctets: 0 };
  if (answer.reflectedOctets === octetsToReflect) return answer;
  throw new Declined('the server did not reflect the octets of Request-TW-Session');
}
