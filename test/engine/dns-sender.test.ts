import dnsPacket from 'dns-packet';
import { expect, test } from 'vitest';
import { scriptedPeer } from '../support/probes.js';
import { withEachDriver } from './drivers.js';

const format = { protocol: 'dns', queryName: 'probe.test', queryType: 28 };

const respond = (query, changes = {}) =>
  dnsPacket.encode({ ...dnsPacket.decode(query), type: 'response', ...changes });

withEachDriver(({ run }) => {
  test('DNS responses are matched by ID in any order, and give their RCODE', async () => {
    const { peer, requests } = await scriptedPeer((_, index) =>
      index < 2 ? [] : [2, 0, 1].map((which) => respond(requests[which], { flags: which })),
    );
    const { replies, total } = await run({ peer, format, firstSequence: 0x1fffe });
    expect(dnsPacket.decode(requests[0])).toMatchObject({
      flag_rd: true,
      questions: [{ name: 'probe.test', type: 'AAAA', class: 'IN' }],
    });
    expect(replies().map(({ sequence, responseCode }) => [sequence, responseCode])).toEqual([
      [0x20000, 2],
      [0x1fffe, 0],
      [0x1ffff, 1],
    ]);
    expect(total().counts.received).toBe(3);
  });

  test('a response with an ID or a question that was never sent is invalid', async () => {
    const { peer } = await scriptedPeer((query) => [
      respond(query, { id: query.readUInt16BE() ^ 0x8000 }),
      respond(query, { questions: [{ name: 'other.test', type: 'AAAA' }] }),
      respond(query),
    ]);
    const { total } = await run({ peer, format });
    expect(total().counts).toMatchObject({ received: 3, invalid: 6, duplicate: 0 });
  });
});
