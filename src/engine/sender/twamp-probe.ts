import { twampLayout } from '../../wire/layout.js';
import type { HostClock } from '../host-clock.js';
import { openKeyed } from '../keyed.js';
import { MicroProbe } from './micro-probe.js';
import { pad } from './probe.js';
import { defaultPadding, type Stream, type TwampFormat } from './stream.js';
import { TestProbe } from './test-probe.js';

/** TWAMP-Test packets in any mode (RFC 5357 section 4.1.2). */
export function twampProbe(stream: Stream, format: TwampFormat, clock: HostClock): TestProbe {
  const { timestampFormat, serverOctets } = format;
  const layout = twampLayout(format);
  const padding = stream.padding ?? defaultPadding(format);
  const request = pad(Buffer.alloc(layout.senderSize + padding), layout.senderSize, stream);
  if (serverOctets && padding >= 2) request.writeUInt16BE(serverOctets, layout.senderSize);
  const packets = { layout, request, timestampFormat, keyed: openKeyed(format, layout) };
  // OWAMP's micro sessions have ordinary packets.
  const micro = format.microSessions && stream.microSession;
  return micro ? new MicroProbe(packets, clock, micro) : new TestProbe(packets, clock);
}
