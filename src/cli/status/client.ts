import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { json } from 'node:stream/consumers';
import { createSecureContext, type SecureContext } from 'node:tls';
import { reasonOf } from '../../common/log.js';
import type { RestconfRead } from '../../web/overview.js';
import { CommandError, UsageError } from '../common/exit.js';
import { readPassword } from '../common/password-prompt.js';

export interface StatusOptions {
  user?: string;
  tokenFile?: string;
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
  json?: boolean;
}

const silenceMs = 30_000;

/** Gathers the credentials and returns a reader of the agent's RESTCONF. */
export async function connect(address: string, options: StatusOptions): Promise<RestconfRead> {
  const root = rootOf(address, options);
  const secureContext = root.protocol === 'https:' ? tlsOf(options) : undefined;
  const headers = { accept: 'application/yang-data+json', ...(await credentialsOf(options)) };
  return async (path) => {
    try {
      return await get(new URL(path, root), { headers, secureContext, timeout: silenceMs });
    } catch (error) {
      throw new CommandError(`cannot read ${root.origin}: ${explain(error)}`);
    }
  };
}

function rootOf(address: string, { tlsCa, tlsCert }: StatusOptions): URL {
  const scheme = address.includes('://') ? '' : (tlsCa ?? tlsCert) ? 'https://' : 'http://';
  const url = URL.parse(`${scheme}${address.replace(/(\/restconf)?\/*$/, '')}/restconf/`);
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new UsageError(`${address} is not a URL such as http://127.0.0.1:8080`);
}

function tlsOf({ tlsCa, tlsCert, tlsKey }: StatusOptions): SecureContext {
  if (!tlsCert !== !tlsKey) throw new UsageError('--tls-cert and --tls-key go together');
  const [ca, cert, key] = [tlsCa, tlsCert, tlsKey].map((file) => file && readText(file));
  try {
    return createSecureContext({ ca, cert, key });
  } catch (error) {
    throw new UsageError(`cannot use --tls-cert and --tls-key: ${reasonOf(error)}`);
  }
}

async function credentialsOf({
  user,
  tokenFile,
}: StatusOptions): Promise<http.OutgoingHttpHeaders> {
  const token = tokenFile ? readText(tokenFile).trim() : undefined;
  if (user === undefined) return token === undefined ? {} : { authorization: `Bearer ${token}` };
  const password = token ?? (await readPassword({ confirm: false }));
  return { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` };
}

function readText(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw new UsageError(`cannot read ${file}: ${reasonOf(error)}`);
  }
}

async function get(
  url: URL,
  options: http.RequestOptions & { secureContext?: SecureContext },
): Promise<unknown> {
  const request = (options.secureContext ? https : http).get(url, { ...options, agent: false });
  request.on('timeout', () => request.destroy(new Error('it does not answer')));
  // A failure after the headers also reaches the body's reader, which reports it.
  request.on('error', () => {});
  try {
    const [response] = (await once(request, 'response')) as [http.IncomingMessage];
    const isRestconf = response.headers['content-type']?.includes('yang-data');
    if (response.statusCode === 404 && isRestconf) return undefined;
    if (response.statusCode !== 200) throw new Error(refusalOf(response));
    return await json(response);
  } finally {
    request.destroy();
  }
}

function refusalOf({ statusCode = 0 }: http.IncomingMessage): string {
  if (statusCode === 401) return 'it wants valid credentials (--user, --token-file or --tls-cert)';
  if (statusCode === 400) return 'it does not know all that was asked for; is it an older version?';
  if (statusCode === 404) return "no agent's API is there; it is on the port of --listen";
  return `it answered ${statusCode} ${http.STATUS_CODES[statusCode]}`;
}

function explain(error: unknown): string {
  const { code = '' } = error as NodeJS.ErrnoException;
  if (error instanceof SyntaxError) return 'its answer is not JSON';
  if (code === 'ECONNREFUSED') return 'nothing listens there; is the agent running?';
  if (code === 'ECONNRESET') return 'it hung up; does it expect https, or a client certificate?';
  if (code === 'EPROTO') return 'TLS failed; does it expect http?';
  const hint = /SELF_SIGNED|UNABLE_TO/.test(code) ? '; name its authority with --tls-ca' : '';
  return reasonOf(error) + hint;
}
