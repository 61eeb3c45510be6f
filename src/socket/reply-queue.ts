import type { Addon } from './addon.js';
import type { OutgoingPacket, Packet } from './packet.js';
import { requestWords, RequestField, wordAt, writeSendRequest } from './shared-arrays.js';

/**
 * Holds replies that were built in their requests' buffers until the whole batch has been
 * delivered. Each reply still gets its own system call and clock reading, but the code that builds
 * replies stays in the processor's caches.
 */
export class ReplyQueue {
  length = 0;
  private readonly requests: Int32Array;
  private readonly tags: number[] = [];
  private readonly callbacks: OutgoingPacket['onSentLater'][] = [];
  private bytes: Buffer | undefined;
  private slot = 0;

  constructor(private readonly addon: Pick<Addon, 'queuedRequests' | 'sendQueued'>) {
    this.requests = new Int32Array(addon.queuedRequests);
  }

  /** Names the packet that is about to be delivered, and its slot in the batch. */
  expectReplyTo({ bytes }: Packet, slot: number): void {
    this.bytes = bytes;
    this.slot = slot;
  }

  /**
   * Queues `outgoing` if it has `onSentLater` and lies in the buffer of the packet being delivered.
   */
  tryAdd(outgoing: OutgoingPacket, flags: number): boolean {
    if (!outgoing.onSentLater || outgoing.bytes !== this.bytes) return false;
    const at = this.length * requestWords;
    writeSendRequest(this.requests, at, outgoing, flags);
    this.requests[at + RequestField.slot] = this.slot;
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
      const result = wordAt(this.requests, index * requestWords + RequestField.result);
      const tag = this.tags[index] ?? 0;
      if (result < 0) onFailure(tag, result);
      else this.callbacks[index]?.(tag);
    }
  }
}
