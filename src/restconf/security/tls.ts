import { createPrivateKey, X509Certificate } from 'node:crypto';
import type { Socket } from 'node:net';
import { createSecureContext, type SecureContextOptions, TLSSocket } from 'node:tls';
import { loadWatchedFiles, SettingsError, type WatchedFiles } from '../../management/index.js';
import { reasonOf } from '../../yang/index.js';
import type { SecuritySettings } from './settings.js';

export async function loadTls({
  tlsCert,
  tlsKey,
  tlsClientCa,
}: SecuritySettings): Promise<WatchedFiles<SecureContextOptions> | undefined> {
  if (tlsCert === undefined || tlsKey === undefined) return undefined;
  const paths = [tlsCert, tlsKey, ...(tlsClientCa === undefined ? [] : [tlsClientCa])];
  return loadWatchedFiles(paths, ([cert = '', key = '', ca]) => {
    const options = { cert, key, ca, minVersion: 'TLSv1.2' } as const;
    checkUsable(`${tlsCert} is not a PEM certificate`, () => new X509Certificate(String(cert)));
    checkUsable(`${tlsKey} is not an unencrypted PEM private key`, () => createPrivateKey(key));
    if (ca) {
      checkUsable(`${tlsClientCa} is not a PEM certificate`, () => new X509Certificate(String(ca)));
    }
    if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
      throw new SettingsError(`${tlsKey} is not the key of ${tlsCert}`);
    }
    checkUsable(`${tlsCert} cannot be used`, () => createSecureContext(options));
    return options;
  });
}

function checkUsable(message: string, use: () => unknown): void {
  try {
    use();
  } catch (error) {
    throw new SettingsError(`${message} (${reasonOf(error)})`);
  }
}

/** The common name in the client's certificate, if --tls-client-ca verifies that certificate. */
export function certifiedName(socket: Socket): string | undefined {
  if (!(socket instanceof TLSSocket) || !socket.authorized) return undefined;
  // Node calls a resumed TLS 1.3 session authorized even if it never showed a certificate.
  const { subject } = socket.getPeerCertificate() as { subject?: { CN?: unknown } };
  return typeof subject?.CN === 'string' ? subject.CN : undefined;
}
