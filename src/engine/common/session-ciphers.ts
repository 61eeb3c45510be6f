import { openAes, openHmac } from '../../socket/index.js';
import type { Layout } from '../../wire/layout.js';
import {
  noProtections,
  stampProtections,
  twampProtections,
  type Mac,
  type Protections,
} from '../../wire/protection.js';
import { isAuthenticated, type StampFormat, type TwampFormat } from './stream.js';

/** A test session's ciphers. They live in the addon until closed. */
export interface SessionCiphers extends Protections {
  readonly mac: Mac;
  close(): void;
}

/** Returns undefined for a format that has no key. */
export function openSessionCiphers(
  format: TwampFormat | StampFormat,
  layout: Layout,
): SessionCiphers | undefined {
  if (format.protocol === 'stamp') {
    if (!format.key) return undefined;
    const mac = openHmac('sha256', format.key);
    const protections = isAuthenticated(format) ? stampProtections(mac) : noProtections;
    return { mac, close: () => mac.close(), ...protections };
  }
  const { mode, keys } = format;
  if (mode === 'open') return undefined;
  if (!keys) throw new Error(`${mode} mode needs keys`);
  const [aes, mac] = [openAes(keys.aes), openHmac('sha1', keys.hmac)];
  const close = (): void => [aes, mac].forEach((cipher) => cipher.close());
  return { mac, close, ...twampProtections(mode, layout, aes, mac) };
}
