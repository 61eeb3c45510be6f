import { Accept, describeAccept } from '../../../wire/control/accept.js';
import { acceptSession, type AcceptSession } from '../../../wire/control/accept-session.js';
import { encodeAddress } from '../../../wire/control/address.js';
import { OwampCommand } from '../../../wire/control/commands.js';
import { typePOf } from '../../../wire/control/request-session.js';
import { startAck, startSessions } from '../../../wire/control/start-sessions.js';
import { blockSize } from '../../../wire/keys.js';
import { fetchAck, fetchSession, type SequenceRange } from '../../../wire/owamp/fetch-session.js';
import { decodeItems, paddedSize } from '../../../wire/owamp/items.js';
import { packetRecord, type PacketRecord } from '../../../wire/owamp/packet-record.js';
import { skipRange, type SessionDescription } from '../../../wire/owamp/session-description.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { sendCommand } from '../../common/client-handshake.js';
import { Declined } from '../../common/errors.js';
import { maxMemberLinks } from '../../common/micro-sessions.js';
import {
  encodeRequest,
  encodeStop,
  readRequest,
  readStop,
  type OwampStop,
} from '../common/messages.js';
import { recordCapacity } from '../common/session-receiver.js';
import type { OwampSessionSpec, OwampDirection } from '../common/test-session.js';

/** Advice to append to the message when a server refuses a session. */
const remedies: Partial<Record<Accept, string>> = {
  [Accept.failure]: '; a server sends only to the address that it sees, which NAT changes',
  [Accept.notSupported]: "; check this host's clock and the server's",
  [Accept.permanentLimit]: '; send fewer or smaller packets',
};

const remedyFor = (accept: Accept, { isMicro }: OwampSessionSpec): string =>
  isMicro && accept === Accept.notSupported
    ? '; it may not serve micro sessions here'
    : (remedies[accept] ?? '');

/**
 * Sends the commands of a Control-Client and a Fetch-Client (RFC 4656 section 3), one at a time.
 * After a thrown error the connection is unusable.
 */
export class OwampClient {
  constructor(readonly setup: ConnectionSetup) {}

  /**
   * Requests a session for the local test port `port`. For a session `to` the server, the server
   * chooses the SID.
   */
  async request(
    direction: OwampDirection,
    session: OwampSessionSpec,
    port: number,
  ): Promise<AcceptSession> {
    const { channel, connection } = this.setup;
    const own = { address: encodeAddress(connection.local.address), port };
    const server = { address: encodeAddress(connection.remote.address), port: 0 };
    const [sender, receiver] = direction === 'to' ? [own, server] : [server, own];
    const request = encodeRequest({
      ...session,
      command: session.isMicro ? OwampCommand.requestMicroSessions : OwampCommand.requestSession,
      ipVersion: connection.remote.isIPv4 ? 4 : 6,
      confSender: direction === 'from',
      confReceiver: direction === 'to',
      scheduleSlots: session.slots.length,
      senderPort: sender.port,
      receiverPort: receiver.port,
      senderAddress: sender.address,
      receiverAddress: receiver.address,
      typeP: typePOf(session.dscp),
      octetsToReflect: 0,
      paddingToReflect: 0,
    });
    const answer = await sendCommand(this.setup, request, 'Accept-Session', () =>
      channel.receive(acceptSession),
    );
    const { accept } = answer;
    if (accept !== Accept.ok) {
      const remedy =
        accept === Accept.failure && direction === 'to' ? '' : remedyFor(accept, session);
      throw new Declined(
        `the server refused the session ${direction} it with ${describeAccept(accept)}${remedy}`,
        accept,
      );
    }
    if (answer.port === 0 && direction === 'to') {
      throw new Declined('the server accepted a session on port 0');
    }
    return answer;
  }

  async start(): Promise<void> {
    const { channel } = this.setup;
    const accept = await sendCommand(this.setup, [startSessions.encode()], 'Start-Ack', () =>
      channel.receive(startAck),
    );
    if (accept !== Accept.ok) {
      throw new Declined(`the server refused to start with ${describeAccept(accept)}`, accept);
    }
  }

  /** Reads the server's Stop-Sessions, which may come at any time after `start`. */
  async readStop(received: OwampSessionSpec[]): Promise<OwampStop> {
    const head = await this.setup.channel.readUnverified(blockSize);
    if (head[0] !== OwampCommand.stopSessions) {
      throw new Declined(`the server sent the command ${head[0]} during a test`);
    }
    return readStop(this.setup, head, received);
  }

  /** Sends Stop-Sessions, and waits for the server's, which `readStop` is reading. */
  stop(sent: SessionDescription[], peerStop: Promise<OwampStop>): Promise<OwampStop> {
    return sendCommand(this.setup, [encodeStop(Accept.ok, sent)], 'Stop-Sessions', () => peerStop);
  }

  /** Returns the records in order of arrival, or the Accept code with which the server refused. */
  fetch(session: OwampSessionSpec, range: SequenceRange): Promise<PacketRecord[] | Accept> {
    const command = fetchSession.encode({ ...range, sid: session.sid });
    return sendCommand(this.setup, [command], 'session data', () => this.readRecords(session));
  }

  /**
   * The skip ranges in the reply are ignored: this host was the sender, and has its own send log.
   */
  private async readRecords({
    packets,
    isMicro,
  }: OwampSessionSpec): Promise<PacketRecord[] | Accept> {
    const { channel } = this.setup;
    const { accept, ranges, records } = await channel.receive(fetchAck);
    if (accept !== Accept.ok) return accept;
    if (
      ranges > packets ||
      records > 2 * recordCapacity(packets) + (isMicro ? maxMemberLinks * packets : 0)
    ) {
      throw new Declined(
        `the server announced ${records} records and ${ranges} skip ranges for ${packets} packets`,
      );
    }
    await readRequest(this.setup);
    await channel.readVerified(paddedSize(ranges * skipRange.size));
    const bytes = await channel.readVerified(paddedSize(records * packetRecord.size));
    return decodeItems(packetRecord, bytes, records);
  }
}
