import type { OutgoingHttpHeaders } from 'node:http';
import {
  type ErrorDetails,
  type ErrorTag,
  formatPath,
  type Path,
  type Scalar,
  type ViewObject,
  YangError,
  reasonOf,
} from '../../yang/index.js';
import { restconfLimits } from './limits.js';

/** A refusal with the HTTP status, and any headers, that go with it. */
export class RestconfError extends YangError {
  override readonly name = 'RestconfError';
  readonly headers: OutgoingHttpHeaders;

  constructor(
    readonly status: number,
    tag: ErrorTag,
    message: string,
    { headers = {}, ...details }: ErrorDetails & { headers?: OutgoingHttpHeaders } = {},
  ) {
    super(tag, message, details);
    this.headers = headers;
  }
}

export const badRequest = (message: string, path?: Path): RestconfError =>
  new RestconfError(400, 'invalid-value', message, { path });

export const notFound = (message: string, path?: Path): RestconfError =>
  new RestconfError(404, 'invalid-value', message, { path });

export const doesNotExist = (path: Path): RestconfError =>
  notFound(`${formatPath(path)} does not exist`, path);

export function unsupportedType(): RestconfError {
  const advice = 'send the header Content-Type: application/yang-data+json, or +xml for XML';
  return new RestconfError(415, 'invalid-value', `unsupported media type: ${advice}`);
}

/** The status for each error-tag (RFC 8040, section 7). Every other tag is 400. */
const statusByTag: Partial<Record<ErrorTag, number>> = {
  'in-use': 409,
  'too-big': 413,
  'access-denied': 403,
  'lock-denied': 409,
  'resource-denied': 409,
  'rollback-failed': 500,
  'data-exists': 409,
  'data-missing': 409,
  'operation-not-supported': 501,
  'operation-failed': 500,
};

export function httpStatusOf(error: YangError): number {
  if (error instanceof RestconfError) return error.status;
  // An app-tag means that the client broke a constraint of the model (RFC 7950, section 15).
  if (error.tag === 'operation-failed' && error.appTag) return 412;
  return statusByTag[error.tag] ?? 400;
}

/** Whatever was thrown, as an error that a client may see. */
export function toYangError(error: unknown): YangError {
  if (error instanceof YangError) return error;
  const status = error instanceof Error && 'statusCode' in error ? Number(error.statusCode) : 500;
  if (status === 413) {
    const sizes = `${restconfLimits.editBytes} octets for an edit, ${restconfLimits.operationBytes} for any other`;
    return new YangError('too-big', `the body is too large; the limit is ${sizes}`);
  }
  if (status === 415) return unsupportedType();
  if (status < 500) return new RestconfError(status, 'malformed-message', reasonOf(error));
  return new YangError('operation-failed', "internal error; see the agent's log", { cause: error });
}

/** The content of the `errors` container (RFC 8040, section 7.1). */
export function errorsView({ tag, appTag, path, message }: YangError): ViewObject {
  const error = {
    'error-type': tag === 'malformed-message' ? 'rpc' : path ? 'application' : 'protocol',
    'error-tag': tag,
    'error-app-tag': appTag,
    'error-path': path?.length ? formatPath(expressiblePrefix(path)) : undefined,
    'error-message': message,
  };
  return { error: [error] };
}

/** No instance-identifier can hold a key with both kinds of quote, so the path ends at its list. */
function expressiblePrefix(path: Path): Path {
  const hasBothQuotes = (key: Scalar): boolean =>
    ["'", '"'].every((mark) => String(key).includes(mark));
  const index = path.findIndex(({ keys }) => keys?.some(hasBothQuotes));
  const step = path[index];
  return step ? [...path.slice(0, index), { node: step.node }] : path;
}
