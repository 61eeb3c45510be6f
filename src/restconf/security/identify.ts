import type { FastifyRequest } from 'fastify';
import {
  type Authenticator,
  type LoginCredentials,
  LoginThrottledError,
  type User,
} from '../../management/index.js';
import { quote } from '../../yang/index.js';
import { RestconfError } from '../errors.js';
import { certifiedName } from './tls.js';

/** The user who sent a request, from its Authorization header or else its client certificate. */
export async function identify(
  authenticator: Authenticator,
  request: FastifyRequest,
): Promise<User> {
  const header = request.headers.authorization;
  const user =
    header !== undefined && authenticator.hasAccounts
      ? await userOfHeader(authenticator, request, header)
      : userOfCertificate(authenticator, request);
  if (user) return user;
  if (!authenticator.hasAccounts) {
    throw new RestconfError(401, 'access-denied', 'a trusted client certificate is needed');
  }
  const challenges = ['Basic realm="restconf", charset="UTF-8"', 'Bearer realm="restconf"'];
  throw new RestconfError(401, 'access-denied', refusalReason(request), {
    headers: { 'www-authenticate': challenges },
  });
}

async function userOfHeader(
  authenticator: Authenticator,
  request: FastifyRequest,
  header: string,
): Promise<User | undefined> {
  const credentials = parseAuthorization(header);
  try {
    return credentials && (await authenticator.logIn(credentials, request));
  } catch (error) {
    if (!(error instanceof LoginThrottledError)) throw error;
    throw new RestconfError(429, error.tag, error.message, {
      headers: { 'retry-after': String(error.retryAfterSeconds) },
    });
  }
}

function userOfCertificate(
  authenticator: Authenticator,
  { raw }: FastifyRequest,
): User | undefined {
  const name = certifiedName(raw.socket);
  return name === undefined ? undefined : authenticator.userOfCertificate(name);
}

function refusalReason({ headers, raw }: FastifyRequest): string {
  if (headers.authorization !== undefined) return 'the credentials are wrong';
  const name = certifiedName(raw.socket);
  if (name === undefined) return 'the credentials are missing';
  return `the users file has no certificate line for ${quote(name)}`;
}

/** The Basic (RFC 7617) and Bearer (RFC 6750) schemes. */
function parseAuthorization(header: string): LoginCredentials | undefined {
  const [, scheme = '', value = ''] = /^(\w+) +(\S+)$/.exec(header) ?? [];
  if (scheme.toLowerCase() === 'bearer') return { secret: value };
  if (scheme.toLowerCase() !== 'basic') return undefined;
  const pair = Buffer.from(value, 'base64').toString().normalize();
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { name: pair.slice(0, colon), secret: pair.slice(colon + 1) };
}
