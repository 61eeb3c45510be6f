import type { Addon } from './addon.js';
import type { Outgoing, Packet } from './packet.js';
import { REQUEST_WORDS, requestField, wordAt, writeRequest } from './shared-arrays.js';

/**
 * Replies that lie in the slots of their requests, and wait for the end of the batch. Each still
 * has its own system call and its own clock, but the code that makes them stays in the caches.
 */
export class ReplyQueue {
  length = 0;
  private readonly requests: Int32Array;
  private readonly tags: number[] = [];
  private readonly callbacks: Outgoing['onSentLater'][] = [];
  private bytes: Buffer | undefined;
  private slot = 0;

  constructor(private readonly addon: Pick<Addon, 'queue' | 'sendQueued'>) {
    this.requests = new Int32Array(addon.queue);
  }

  /** This packet is being handed over. */
  expectReplyTo({ bytes }: Packet, slot: number): void {
    this.bytes = bytes;
    this.slot = slot;
  }

  /** Queues the reply to that packet, if it is one that may wait. */
  takes(outgoing: Outgoing, flags: number): boolean {
    if (!outgoing.onSentLater || outgoing.bytes !== this.bytes) return false;
    const at = this.length * REQUEST_WORDS;
    writeRequest(this.requests, at, outgoing, flags);
    this.requests[at + requestField.slot] = this.slot;
    this.tags[this.length] = outgoing.tag;
    this.callbacks[this.length++] = outgoing.onSentLater;
    this.bytes = undefined;
    return true;
  }

  /** `onFailure` gets the negated errno. */
  send(fd: number, onFailure: (tag: number, result: number) => void): void {
    const count = this.length;
    this.length = 0;
    this.addon.sendQueued(fd, count);
    for (let index = 0; index < count; index++) {
      const result = wordAt(this.requests, index * REQUEST_WORDS + requestField.result);
      const tag = this.tags[index] ?? 0;
      if (result < 0) onFailure(tag, result);
      else this.callbacks[index]?.(tag);
    }
  }
}
