import { SendLog, type Departure, type Sender, type Stream } from '../../../engine/index.js';
import type { Endpoint } from '../../../socket/index.js';
import { secondsOf } from '../../../wire/owamp/fixed-point.js';
import {
  mergeSentPackets,
  type SessionDescription,
} from '../../../wire/owamp/session-description.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { unixTimeOf } from '../../common/clock.js';
import { testFormatOf } from '../../common/test-format.js';
import type { SessionSockets } from './session-sockets.js';
import type { OwampSessionSpec } from './test-session.js';

/** What a session has sent on one link. */
export interface SendingLink {
  readonly socket: Sender;
  readonly member: string | undefined;
  readonly log: SendLog;
  /** Packets that never left this host, and that are in no skip range. */
  dropped: number;
}

/**
 * The sending end of one test session (RFC 4656 section 4.1), at a client or a server. A set of
 * micro sessions sends the same stream on each of its links.
 */
export class SessionSender {
  readonly links: readonly SendingLink[];

  /** `onDeparture` may be called again for the same packet, with a more exact time. */
  constructor(
    sockets: SessionSockets<Sender>,
    private readonly session: OwampSessionSpec,
    onDeparture?: (linkIndex: number, sequence: number, departure: Departure) => void,
  ) {
    this.links = sockets.links.map(({ socket, member }, index) => {
      const log = new SendLog({
        departed: onDeparture && ((sequence, departure) => onDeparture(index, sequence, departure)),
        dropped: (count) => (link.dropped += count),
        filled: () => void socket.stop(),
      });
      const link: SendingLink = { socket, member, log, dropped: 0 };
      return link;
    });
  }

  /** Resolves after the last packet, or once stopped. */
  async run(setup: ConnectionSetup, receiver: Endpoint, fill: Stream['fill']): Promise<void> {
    const { sid, slots, packets, startTime, timeout, paddingLength, dscp } = this.session;
    const stream: Stream = {
      peer: { address: receiver.address, port: receiver.port },
      format: testFormatOf(setup, sid),
      schedule: {
        kind: 'slots',
        slots,
        sid,
        startTime: unixTimeOf(startTime),
        timeout: secondsOf(timeout),
      },
      count: packets,
      padding: paddingLength,
      fill,
      dscp,
    };
    await Promise.all(this.links.map(({ socket, log }) => socket.run(stream, log)));
  }

  /** Closes the socket of each link, and returns the session's description for Stop-Sessions. */
  async stop(): Promise<SessionDescription> {
    await Promise.all(this.links.map(({ socket }) => socket.close()));
    return { sid: this.session.sid, ...mergeSentPackets(this.links.map(({ log }) => log)) };
  }
}
