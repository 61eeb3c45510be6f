import type { Path } from './schema.js';

/** RFC 8040, section 7. */
export type ErrorTag =
  | 'in-use'
  | 'invalid-value'
  | 'too-big'
  | 'missing-attribute'
  | 'bad-attribute'
  | 'unknown-attribute'
  | 'missing-element'
  | 'bad-element'
  | 'unknown-element'
  | 'unknown-namespace'
  | 'access-denied'
  | 'lock-denied'
  | 'resource-denied'
  | 'rollback-failed'
  | 'data-exists'
  | 'data-missing'
  | 'operation-not-supported'
  | 'operation-failed'
  | 'malformed-message';

export interface ErrorDetails {
  readonly path?: Path;
  readonly appTag?: string;
  /** The line of the document that is at fault. */
  readonly line?: number;
  readonly cause?: unknown;
}

/** Why data or an operation was refused. `message` gives the cause, and `path` the node. */
export class YangError extends Error {
  override readonly name: string = 'YangError';
  readonly tag: ErrorTag;
  readonly path: Path | undefined;
  readonly appTag: string | undefined;
  readonly line: number | undefined;

  constructor(tag: ErrorTag, message: string, { path, appTag, line, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.tag = tag;
    this.path = path;
    this.appTag = appTag;
    this.line = line;
  }
}

/** A user's text, made short and safe to stand in a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** Joins words as `a, b or c`. */
export function alternatives(words: readonly string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} or ${words.at(-1)}` : words.join('');
}

/** The message of anything thrown, for another message or a log field. */
export const reasonOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);
