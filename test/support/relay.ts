import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Copies a stream in pieces, flips bits of it, and ends it early. */
async function copyStream(from, to, { piece = Infinity, flips = [], cutAt = Infinity }) {
  let offset = 0;
  try {
    for await (const chunk of from.iterator({ destroyOnReturn: false })) {
      for (const [at, bit] of flips) {
        if (chunk[at - offset] !== undefined) chunk[at - offset] ^= 1 << bit;
      }
      const bytes = chunk.subarray(0, Math.max(0, cutAt - offset));
      for (let at = 0; at < bytes.length; at += piece) {
        to.write(bytes.subarray(at, at + piece));
        await new Promise(setImmediate);
      }
      offset += chunk.length;
      if (offset >= cutAt) break;
    }
  } catch {
    // A reset ends the stream too.
  }
  to.end();
  from.resume();
}

/** A TCP relay to a loopback port, which damages what goes `up` to it and what comes `down`. */
export async function startRelay(port: number, { up = {}, down = {}, mayStall = false }) {
  const relay = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    const far = connect({
      port,
      host: '127.0.0.1',
      allowHalfOpen: true,
      noDelay: true,
    });
    for (const socket of [near, far]) socket.on('error', () => {});
    // Damage can leave both ends waiting for each other, which only their long timers would end.
    if (mayStall) near.setTimeout(500, () => near.end());
    sides.push(copyStream(near, far, up), copyStream(far, near, down));
  });
  const sides = [];
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return {
    port: relay.address().port,
    close: () => Promise.all([...sides, once(relay.close(), 'close')]),
  };
}
