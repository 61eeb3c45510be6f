import type { ParentNode, Scalar, SchemaNode } from './schema.js';
import { illegalCharacters } from './values.js';

/**
 * Data on its way out. Any list may be a lazy iterable, so a large reply never exists whole.
 * A truthy member `@leaf` tags `leaf` as a default (RFC 8040, section 5.3.2).
 */
export type View = Scalar | null | ViewObject | Iterable<View>;
export interface ViewObject {
  readonly [member: string]: View | undefined;
}

export interface EncodeOptions {
  /** No line breaks and no indentation. */
  readonly compact?: boolean;
}

const chunkLength = 16_384;

/** Gathers indented text into chunks that are worth a write. */
export class Output {
  private pending = '';
  private isStarted = false;

  constructor(private readonly compact = false) {}

  write(text: string): void {
    this.pending += text;
    this.isStarted = true;
  }

  /** Writes text at the start of a new line. */
  line(depth: number, text: string): void {
    this.write(this.compact || !this.isStarted ? text : `\n${'  '.repeat(depth)}${text}`);
  }

  get isFull(): boolean {
    return this.pending.length >= chunkLength;
  }

  take(): string {
    const chunk = this.pending;
    this.pending = '';
    return chunk;
  }

  finish(): string {
    return this.take() + (this.compact ? '' : '\n');
  }
}

/** The children that have a value to show, in schema order. Secrets never have. */
export function visibleMembers(node: ParentNode, object: ViewObject): [SchemaNode, View][] {
  const members: [SchemaNode, View][] = [];
  for (const child of node.children) {
    const value = child.secret ? undefined : object[child.member];
    if (value !== undefined) members.push([child, value]);
  }
  return members;
}

/** State may quote a peer, whose bytes need not be legal in a YANG string. */
export const legalText = (text: string): string => text.replace(illegalCharacters, '\ufffd');
