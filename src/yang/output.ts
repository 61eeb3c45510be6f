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

const [lineFeed, space, lastAscii] = [0x0a, 0x20, 0x7f];

/**
 * Gathers indented text into chunks that are worth a write. It keeps octets, since a string that is
 * joined from so many small ones costs more to collect than to make.
 */
export class Output {
  private octets = Buffer.allocUnsafe(1024);
  private length = 0;
  private isStarted = false;

  constructor(private readonly compact = false) {}

  write(text: string): void {
    const octets = this.roomFor(3 * text.length);
    const start = this.length;
    this.isStarted = true;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > lastAscii) return void (this.length += octets.write(text, start));
      octets[start + index] = code;
    }
    this.length += text.length;
  }

  /** Writes text at the start of a new line. */
  line(depth: number, text: string): void {
    if (!this.compact && this.isStarted) {
      const octets = this.roomFor(1 + 2 * depth);
      octets[this.length++] = lineFeed;
      for (let left = 2 * depth; left > 0; left--) octets[this.length++] = space;
    }
    this.write(text);
  }

  get isFull(): boolean {
    return this.length >= chunkLength;
  }

  take(): string {
    const chunk = this.octets.toString('utf8', 0, this.length);
    this.length = 0;
    return chunk;
  }

  finish(): string {
    return this.take() + (this.compact ? '' : '\n');
  }

  private roomFor(more: number): Buffer {
    if (this.length + more <= this.octets.length) return this.octets;
    const larger = Buffer.allocUnsafe(2 * (this.length + more));
    this.octets.copy(larger, 0, 0, this.length);
    return (this.octets = larger);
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
