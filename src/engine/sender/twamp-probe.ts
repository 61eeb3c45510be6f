import { twampLayout } from '../../wire/layout.js';
import type { HostClock } from '../host-clock.js';
import { openKeyed } from '../keyed.js';
import { MicroProbe } from './micro-probe.js';
import { pad } from './probe.js';
import { defaultPadding, type Stream, type TwampFormat } from './stream.js';
import { TestProbe } from './test-probe.js';

/** Most requests are a header, which each writes anew, and zeros. They share this buffer. */
const plainRequest = Buffer.alloc(1500);

/** TWAMP-Test packets in any mode (RFC 5357 section 4.1.2). */
export function twampProbe(stream: Stream, format: TwampFormat, clock: HostClock): TestProbe {
  const { timestampFormat, serverOctets } = format;
  const layout = twampLayout(format);
  const padding = stream.padding ?? defaultPadding(format);
  const length = layout.senderSize + padding;
  // OWAMP's micro sessions have ordinary packets.
  const micro = format.microSessions && stream.microSession;
  const keyed = openKeyed(format, layout);
  const isPlain = !keyed && !micro && !serverOctets && stream.fill !== 'random';
  const request =
    isPlain && length <= plainRequest.length
      ? plainRequest
      : pad(Buffer.alloc(length), layout.senderSize, stream);
  if (serverOctets && padding >= 2) request.writeUInt16BE(serverOctets, layout.senderSize);
  const packets = { layout, request, length, timestampFormat, keyed, schedule: stream.schedule };
  return micro ? new MicroProbe(packets, clock, micro) : new TestProbe(packets, clock);
}
