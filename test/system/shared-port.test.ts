import { describe, expect, test } from 'vitest';
import { lacksNamespaces } from '../support/namespace.js';
import { keyedRequest, openRequest, unseal } from '../support/raw-packets.js';
import { dropsOf, startBench } from '../support/reflector-bench.js';

// A loopback address that nothing else uses. Binding the port needs root, as namespaces do.
const shared = { localAddress: '127.8.6.2', wantedPort: 862 };

describe.skipIf(lacksNamespaces())('port 862 (RFC 8545)', async () => {
  const { session, peerOf, puppet } = await startBench();
  const target = { address: shared.localAddress, port: 862 };
  const closeAll = (...all) => Promise.all(all.map(({ reflector }) => reflector.close()));

  test('carries several sessions, each with its own numbers, until the last one ends', async () => {
    const [a, b] = [await session({ ...shared, dscp: 10 }), await session({ ...shared, dscp: 46 })];
    await a.peer.ask(openRequest(0));
    const replies = [await b.peer.ask(openRequest(0)), await a.peer.ask(openRequest(1))];
    expect(replies.map(({ bytes, tos, from }) => [bytes.readUInt32BE(0), tos >> 2, from])).toEqual([
      [0, 46, '127.8.6.2:862'],
      [1, 10, '127.8.6.2:862'],
    ]);

    await a.reflector.close();
    await a.peer.tell(openRequest(2));
    await b.peer.ask(openRequest(1));
    expect(dropsOf(b.reflector)).toEqual({ 'unknown-sender': 1 });
    await b.reflector.close();
    await (await puppet.open(target)).close();
  });

  test('is not given twice to one sender port', async () => {
    const first = await session(shared);
    const second = await session({ ...shared, senderPort: first.peer.port });
    expect(second.reflector.port).toBeGreaterThanOrEqual(49152);
    await closeAll(first, second);
  });

  test('gives way to another port while something else holds it', async () => {
    const holder = await puppet.open(target);
    expect((await session(shared)).reflector.port).toBeGreaterThanOrEqual(49152);
    await holder.close();
  });

  test('behind NAT, rewritten ports find their sessions by key and by DSCP', async () => {
    const mode = 'encrypted';
    const keys = ['a', 'b'].map((fill) => ({
      aes: Buffer.alloc(16, fill),
      hmac: Buffer.alloc(32, fill),
    }));
    const all = [
      await session({ ...shared, format: { mode, keys: keys[0] } }),
      await session({ ...shared, format: { mode, keys: keys[1] } }),
      await session({ ...shared, dscp: 10 }),
      await session({ ...shared, dscp: 46 }),
    ];
    const [keyed, marked] = [await peerOf(target), await peerOf(target)];
    const { bytes } = await keyed.ask(keyedRequest(mode, keys[1], 0));
    expect(unseal(mode, keys[1], bytes)).toBe(true);
    await marked.ask(openRequest(0), { tos: 46 << 2 });
    expect(all.map(({ reflector }) => reflector.counters.senderPort)).toEqual([
      all[0].peer.port,
      keyed.port,
      all[2].peer.port,
      marked.port,
    ]);
    await closeAll(...all);
  });
});
