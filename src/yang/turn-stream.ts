import { Readable } from 'node:stream';

/**
 * A stream that makes one chunk in each turn of the event loop, and only as fast as it is read. An
 * empty chunk is just a pause. Unlike `Readable.from`, it keeps no chunk until the next turn, by
 * which a busy agent would have moved it to the heap that is dear to collect.
 */
export function streamInTurns(chunks: Iterator<string | Buffer>): Readable {
  const pushNext = (): void => {
    if (stream.destroyed) return;
    try {
      const next = chunks.next();
      if (next.done) stream.push(null);
      else if (next.value.length > 0) stream.push(next.value);
      else setImmediate(pushNext);
    } catch (error) {
      stream.destroy(error as Error);
    }
  };
  const stream = new Readable({ read: () => void setImmediate(pushNext) });
  return stream;
}
