import ipaddr from 'ipaddr.js';
import { SettingsError } from '../../management/index.js';

/** The `serve` flags that decide who may connect. All but `host` and `insecure` name files. */
export interface SecuritySettings {
  /** The address or name that the server will listen on. */
  readonly host: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsClientCa?: string;
  readonly users?: string;
  readonly insecure?: boolean;
}

export function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[(.*)\]$/, '$1').toLowerCase();
  if (ipaddr.isValid(bare)) return ipaddr.process(bare).range() === 'loopback';
  return bare === 'localhost';
}

export function wantsCredentials(settings: SecuritySettings): boolean {
  return settings.users !== undefined || settings.tlsClientCa !== undefined;
}

/** The protections that a server beyond loopback needs and these settings lack. */
export function missingProtection(settings: SecuritySettings): string[] {
  if (isLoopback(settings.host)) return [];
  return [
    ...(settings.tlsCert === undefined ? ['TLS (--tls-cert and --tls-key)'] : []),
    ...(wantsCredentials(settings) ? [] : ['credentials (--users or --tls-client-ca)']),
  ];
}

export function checkSecuritySettings(settings: SecuritySettings): void {
  if ((settings.tlsCert === undefined) !== (settings.tlsKey === undefined)) {
    throw new SettingsError('--tls-cert and --tls-key go together: give both');
  }
  if (settings.tlsClientCa !== undefined && settings.tlsCert === undefined) {
    throw new SettingsError('--tls-client-ca needs --tls-cert and --tls-key');
  }
  const missing = missingProtection(settings);
  if (missing.length > 0 && !settings.insecure) {
    throw new SettingsError(
      `listening on ${settings.host}, beyond loopback, needs ${missing.join(' and ')}; ` +
        'to do without, give --insecure',
    );
  }
}
