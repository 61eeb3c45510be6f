import { Accept, describeAccept } from '../../wire/control/accept.js';
import { acceptSession, type AcceptSession } from '../../wire/control/accept-session.js';
import { encodeAddress } from '../../wire/control/address.js';
import { typePOf } from '../../wire/control/request-session.js';
import { startAck, startSessions } from '../../wire/control/start-sessions.js';
import { blockSize } from '../../wire/keys.js';
import { Command } from '../../wire/owamp/commands.js';
import { fetchAck, fetchSession, type SequenceRange } from '../../wire/owamp/fetch-session.js';
import { decodeItems, paddedSize } from '../../wire/owamp/items.js';
import { packetRecord, type PacketRecord } from '../../wire/owamp/packet-record.js';
import { skipRange, type SessionDescription } from '../../wire/owamp/session-description.js';
import { awaitAnswer } from '../client-handshake.js';
import { Declined } from '../errors.js';
import { mostMembers } from '../members.js';
import type { Setup } from '../setup.js';
import { encodeRequest, encodeStop, readRequest, readStop, type Stop } from './messages.js';
import { recordsFor } from './reception.js';
import type { TestSession } from './test-session.js';

/** Which way test packets go: to the server, or from it. */
export type Way = 'to' | 'from';

const remedies: Partial<Record<Accept, string>> = {
  [Accept.failure]: '; a server sends only to the address that it sees, which NAT changes',
  [Accept.notSupported]: "; check this host's clock and the server's",
  [Accept.permanentLimit]: '; send fewer or smaller packets',
};

const remedyFor = (accept: Accept, { isMicro }: TestSession): string =>
  isMicro && accept === Accept.notSupported
    ? '; it may not serve micro sessions here'
    : (remedies[accept] ?? '');

/**
 * The commands of a Control-Client and a Fetch-Client (RFC 4656 section 3), one at a time. After
 * anything that is thrown the connection is of no more use.
 */
export class OwampClient {
  constructor(readonly setup: Setup) {}

  /** `port` is this end's. The server chooses the SID of a session that it receives. */
  async request(way: Way, session: TestSession, port: number): Promise<AcceptSession> {
    const { channel, connection } = this.setup;
    const near = { address: encodeAddress(connection.local.address), port };
    const far = { address: encodeAddress(connection.remote.address), port: 0 };
    const [sender, receiver] = way === 'to' ? [near, far] : [far, near];
    const request = encodeRequest({
      ...session,
      command: session.isMicro ? Command.requestMicroSessions : Command.requestSession,
      ipVersion: connection.remote.isIPv4 ? 4 : 6,
      confSender: way === 'from',
      confReceiver: way === 'to',
      scheduleSlots: session.slots.length,
      senderPort: sender.port,
      receiverPort: receiver.port,
      senderAddress: sender.address,
      receiverAddress: receiver.address,
      typeP: typePOf(session.dscp),
      octetsToReflect: 0,
      paddingToReflect: 0,
    });
    const answer = await this.exchange(request, 'Accept-Session', () =>
      channel.receive(acceptSession),
    );
    const { accept } = answer;
    if (accept !== Accept.ok) {
      const remedy = accept === Accept.failure && way === 'to' ? '' : remedyFor(accept, session);
      throw new Declined(
        `the server refused the session ${way} it with ${describeAccept(accept)}${remedy}`,
        accept,
      );
    }
    if (answer.port === 0 && way === 'to') {
      throw new Declined('the server accepted a session on port 0');
    }
    return answer;
  }

  async start(): Promise<void> {
    const { channel } = this.setup;
    const accept = await this.exchange([startSessions.encode()], 'Start-Ack', () =>
      channel.receive(startAck),
    );
    if (accept !== Accept.ok) {
      throw new Declined(`the server refused to start with ${describeAccept(accept)}`, accept);
    }
  }

  /** The server's Stop-Sessions, which may come at any time after `start`. */
  async readStop(received: TestSession[]): Promise<Stop> {
    const head = await this.setup.channel.readUnverified(blockSize);
    if (head[0] !== Command.stopSessions) {
      throw new Declined(`the server sent the command ${head[0]} during a test`);
    }
    return readStop(this.setup, head, received);
  }

  stop(sent: SessionDescription[], theirs: Promise<Stop>): Promise<Stop> {
    return this.exchange([encodeStop(Accept.ok, sent)], 'Stop-Sessions', () => theirs);
  }

  /** The records in order of arrival, or the Accept with which the server refused them. */
  fetch(session: TestSession, range: SequenceRange): Promise<PacketRecord[] | Accept> {
    const command = fetchSession.encode({ ...range, sid: session.sid });
    return this.exchange([command], 'session data', () => this.readRecords(session));
  }

  /** This end was the sender, so it knows better than the skip ranges what was sent. */
  private async readRecords({ packets, isMicro }: TestSession): Promise<PacketRecord[] | Accept> {
    const { channel } = this.setup;
    const { accept, ranges, records } = await channel.receive(fetchAck);
    if (accept !== Accept.ok) return accept;
    if (
      ranges > packets ||
      records > 2 * recordsFor(packets) + (isMicro ? mostMembers * packets : 0)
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

  private exchange<T>(command: Buffer[], answerName: string, answer: () => Promise<T>): Promise<T> {
    return awaitAnswer(this.setup.connection, answerName, async () => {
      await this.setup.channel.send(...command);
      return answer();
    });
  }
}
