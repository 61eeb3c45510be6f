import { openAes, openHmac, type Aes, type Hmac } from '../../socket/index.js';
import { twampLayout } from '../../wire/layout.js';
import { twampProtections } from '../../wire/protection.js';
import type { HostClock } from '../host-clock.js';
import { pad } from './probe.js';
import { defaultPadding, type Stream, type TwampFormat } from './stream.js';
import { TestProbe } from './test-probe.js';

/** TWAMP-Test packets in any mode (RFC 5357 section 4.1.2). */
export class TwampProbe extends TestProbe {
  private readonly ciphers: [Aes, Hmac] | undefined;

  constructor(stream: Stream, format: TwampFormat, clock: HostClock) {
    const { mode, keys, timestampFormat, serverOctets } = format;
    const layout = twampLayout(format);
    const padding = stream.padding ?? defaultPadding(format);
    const request = pad(Buffer.alloc(layout.senderSize + padding), layout.senderSize, stream);
    if (serverOctets && padding >= 2) request.writeUInt16BE(serverOctets, layout.senderSize);

    if (mode !== 'open' && !keys) throw new Error(`${mode} mode needs keys`);
    const ciphers: [Aes, Hmac] | undefined = keys && [
      openAes(keys.aes),
      openHmac('sha1', keys.hmac),
    ];
    const protections =
      ciphers && mode !== 'open' ? twampProtections(mode, layout, ...ciphers) : undefined;
    super({ layout, request, timestampFormat, protections }, clock);
    this.ciphers = ciphers;
  }

  close(): void {
    this.ciphers?.forEach((cipher) => cipher.close());
  }
}
