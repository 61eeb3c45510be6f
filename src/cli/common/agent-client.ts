// A running agent's RESTCONF, for the commands that read it.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { json } from 'node:stream/consumers';
import { createSecureContext, type SecureContext } from 'node:tls';
import { reasonOf } from '../../common/log.js';
import type { RestconfRead } from '../../web/overview.js';
import type { AgentAccess } from './agent-flags.js';
import { CommandError, UsageError } from './exit.js';
import { readPassword } from './password-prompt.js';
import { printable } from './printable.js';

export interface AgentClient {
  readonly read: RestconfRead;
  /** Returns an operation's output. Input that the agent refuses is wrong usage. */
  readonly invoke: (operation: string, input: object) => Promise<unknown>;
}

/** The agent does not know a node or an operation that was asked for. */
export class OlderAgentError extends CommandError {}

const mediaType = 'application/yang-data+json';
const readSilenceMs = 30_000;
/** An operation answers only when it has done all its work. */
const operationSilenceMs = 600_000;

/** Gathers the credentials; the first request opens the first connection. */
export async function connect(address: string, access: AgentAccess): Promise<AgentClient> {
  const root = rootOf(address, access);
  const secureContext = root.protocol === 'https:' ? tlsOf(access) : undefined;
  const headers = { accept: mediaType, ...(await credentialsOf(access)) };
  const failure = (why: string): string => `cannot read ${root.origin}: ${printable(why)}`;
  const older = failure('it does not know all that was asked for; is it an older version?');
  const ask = (path: string, options: http.RequestOptions, body?: string): Promise<Answer> =>
    send(new URL(path, root), { headers, secureContext, ...options }, body).catch((error) => {
      throw new CommandError(failure(explain(error)));
    });
  return {
    async read(path) {
      const { status, body } = await ask(path, { timeout: readSilenceMs });
      if (status === 400) throw new OlderAgentError(older);
      return status === 404 ? undefined : body;
    },
    async invoke(operation, input) {
      const { status, body } = await ask(
        `operations/twamp-agent:${operation}`,
        {
          method: 'POST',
          headers: { ...headers, 'content-type': mediaType },
          timeout: operationSilenceMs,
        },
        JSON.stringify({ 'twamp-agent:input': input }),
      );
      if (status === 404) throw new OlderAgentError(older);
      const refusal = body?.['ietf-restconf:errors']?.error?.[0]?.['error-message'];
      if (status === 400) {
        throw new UsageError(printable(refusal ?? 'the agent refused the request'));
      }
      return body?.['twamp-agent:output'] ?? {};
    },
  };
}

function rootOf(address: string, { tlsCa, tlsCert }: AgentAccess): URL {
  const scheme = address.includes('://') ? '' : (tlsCa ?? tlsCert) ? 'https://' : 'http://';
  const url = URL.parse(`${scheme}${address.replace(/(\/restconf)?\/*$/, '')}/restconf/`);
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new UsageError(`${address} is not a URL such as http://127.0.0.1:8080`);
}

function tlsOf({ tlsCa, tlsCert, tlsKey }: AgentAccess): SecureContext {
  if (!tlsCert !== !tlsKey) throw new UsageError('--tls-cert and --tls-key go together');
  const [ca, cert, key] = [tlsCa, tlsCert, tlsKey].map((file) => file && readText(file));
  try {
    return createSecureContext({ ca, cert, key });
  } catch (error) {
    throw new UsageError(`cannot use --tls-cert and --tls-key: ${reasonOf(error)}`);
  }
}

async function credentialsOf({ user, tokenFile }: AgentAccess): Promise<http.OutgoingHttpHeaders> {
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

interface Answer {
  status: number;
  body?: {
    'twamp-agent:output'?: unknown;
    'ietf-restconf:errors'?: { error?: { 'error-message'?: string }[] };
  };
}

/** Resolves with a success, or with RESTCONF's own 400 or 404, whose meaning the caller knows. */
async function send(
  url: URL,
  options: http.RequestOptions & { secureContext?: SecureContext },
  body?: string,
): Promise<Answer> {
  const request = (options.secureContext ? https : http).request(url, { ...options, agent: false });
  request.end(body);
  request.on('timeout', () => request.destroy(new Error('it does not answer')));
  // A failure after the headers also reaches the body's reader, which reports it.
  request.on('error', () => {});
  try {
    const [response] = (await once(request, 'response')) as [http.IncomingMessage];
    const { statusCode: status = 0, headers } = response;
    const isRefusal = [400, 404].includes(status) && headers['content-type']?.includes('yang-data');
    if (status === 204) return { status };
    if (status !== 200 && !isRefusal) throw new Error(refusalOf(response));
    return { status, body: (await json(response)) as Answer['body'] };
  } finally {
    request.destroy();
  }
}

function refusalOf({ statusCode = 0 }: http.IncomingMessage): string {
  if (statusCode === 401) return 'it wants valid credentials (--user, --token-file or --tls-cert)';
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
