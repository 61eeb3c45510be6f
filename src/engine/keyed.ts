import { openAes, openHmac } from '../socket/index.js';
import type { Layout } from '../wire/layout.js';
import {
  stampProtections,
  twampProtections,
  type Mac,
  type Protections,
} from '../wire/protection.js';
import type { StampFormat, TwampFormat } from './sender/stream.js';

/** A test session's ciphers. They live in the addon until closed. */
export interface Keyed extends Protections {
  readonly mac: Mac;
  close(): void;
}

/** Undefined in open mode. */
export function openKeyed(format: TwampFormat | StampFormat, layout: Layout): Keyed | undefined {
  if (format.protocol === 'stamp') {
    const mac = format.key && openHmac('sha256', format.key);
    return mac && { mac, close: () => mac.close(), ...stampProtections(mac) };
  }
  const { mode, keys } = format;
  if (mode === 'open') return undefined;
  if (!keys) throw new Error(`${mode} mode needs keys`);
  const [aes, mac] = [openAes(keys.aes), openHmac('sha1', keys.hmac)];
  const close = (): void => [aes, mac].forEach((cipher) => cipher.close());
  return { mac, close, ...twampProtections(mode, layout, aes, mac) };
}
