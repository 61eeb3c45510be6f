import { createPrivateKey, X509Certificate } from 'node:crypto';
import type { Socket } from 'node:net';
import { createSecureContext, type SecureContextOptions, TLSSocket } from 'node:tls';
import { reasonOf } from '../../yang/index.js';
import type { SecuritySettings } from './settings.js';
import { loadFiles, SettingsError, type WatchedFiles } from '../../management/watched-files.js';

export async function loadTls({
  tlsCert,
  tlsKey,
  tlsClientCa,
}: SecuritySettings): Promise<WatchedFiles<SecureContextOptions> | undefined> {
  if (tlsCert === undefined || tlsKey === undefined) return undefined;
  const paths = [tlsCert, tlsKey, ...(tlsClientCa === undefined ? [] : [tlsClientCa])];
  return loadFiles(paths, ([cert = '', key = '', ca]) => {
    const options = { cert, key, ca, minVersion: 'TLSv1.2' } as const;
    attempt(`${tlsCert} is not a PEM certificate`, () => new X509Certificate(String(cert)));
    attempt(`${tlsKey} is not an unencrypted PEM private key`, () => createPrivateKey(key));
    if (ca) {
      attempt(`${tlsClientCa} is not a PEM certificate`, () => new X509Certificate(String(ca)));
    }
    if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
      throw new SettingsError(`${tlsKey} is not the key of ${tlsCert}`);
    }
    attempt(`${tlsCert} cannot be used`, () => createSecureContext(options));
    return options;
  });
}

function attempt(complaint: string, use: () => unknown): void {
  try {
    use();
  } catch (error) {
    throw new SettingsError(`${complaint} (${reasonOf(error)})`);
  }
}

/** The common name in the client's certificate, if --tls-client-ca vouches for it. */
export function certifiedName(socket: Socket): string | undefined {
  if (!(socket instanceof TLSSocket) || !socket.authorized) return undefined;
  // Node calls a resumed TLS 1.3 session authorized even if it never showed a certificate.
  const { subject } = socket.getPeerCertificate() as { subject?: { CN?: unknown } };
  return typeof subject?.CN === 'string' ? subject.CN : undefined;
}
