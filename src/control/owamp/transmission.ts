import { SendLog, type SendListener, type Sender, type Stream } from '../../engine/index.js';
import type { Endpoint } from '../../socket/index.js';
import { secondsOf } from '../../wire/owamp/fixed-point.js';
import { jointSending } from '../../wire/owamp/micro-sessions.js';
import type { Sending, SessionDescription } from '../../wire/owamp/session-description.js';
import { wallTimeOf } from '../clock.js';
import type { Setup } from '../setup.js';
import { testFormatOf } from '../twamp/test-format.js';
import type { TestSession } from './test-session.js';

/** The sending end of one test session (RFC 4656 section 4.1), at a client or a server. */
export class Transmission {
  readonly log: SendLog;
  /** Packets that never left, and that are in no skip range. */
  dropped = 0;

  constructor(
    private readonly sender: Sender,
    private readonly session: TestSession,
    departed?: SendListener['departed'],
  ) {
    this.log = new SendLog({
      departed,
      dropped: (count) => (this.dropped += count),
      filled: () => void sender.stop(),
    });
  }

  /** Resolves after the last packet, or once stopped. */
  run(setup: Setup, receiver: Endpoint, fill: Stream['fill']): Promise<void> {
    const { sid, slots, packets, startTime, timeout, paddingLength, dscp } = this.session;
    const stream: Stream = {
      peer: { address: receiver.address, port: receiver.port },
      format: testFormatOf(setup, sid),
      schedule: {
        kind: 'slots',
        slots,
        sid,
        startTime: wallTimeOf(startTime),
        timeout: secondsOf(timeout),
      },
      count: packets,
      padding: paddingLength,
      fill,
      dscp,
    };
    return this.sender.run(stream, this.log);
  }

  async stop(): Promise<Sending> {
    await this.sender.close();
    return this.log;
  }
}

/** Ends a session on each of its links, and gives its part of Stop-Sessions. */
export async function stopAll(
  { sid }: TestSession,
  each: readonly Transmission[],
): Promise<SessionDescription> {
  return { sid, ...jointSending(await Promise.all(each.map((one) => one.stop()))) };
}
