// The client against a scripted server, which can skip, lose and misbehave at will.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { checkedTree, measureOnce } from '../../../src/agent/measure-once.js';
import { Engine } from '../../../src/engine/index.js';
import { countsOf, owampDocument } from '../../support/owamp.js';
import { acceptSession, scriptedServer, startAck, welcome } from '../../support/raw-control.js';
import { readStop, stop, testSocket, timeIn } from '../../support/raw-owamp.js';

let engine;
beforeAll(async () => void (engine = await Engine.start()));
afterAll(() => engine.stop());

/**
 * Runs a session of ten packets. The script serves the first connection from its Request-Session
 * on.
 */
async function measure(direction, script) {
  const udp = await testSocket();
  const { port } = await scriptedServer(async (peer, nth) => {
    if (nth > 0) return peer.socket.destroy();
    await welcome(peer);
    const request = await peer.read(144);
    const accept = async (sid = '00*16') => {
      await peer.ask(acceptSession(0, udp.port, sid), 32);
      peer.write(startAck());
    };
    const send = async (sequences, options) => {
      for (const sequence of sequences) await udp.send(request.readUInt16BE(14), sequence, options);
    };
    await script({
      peer,
      accept,
      send,
      request,
      port: udp.port,
      sid: request.toString('hex', 48, 64),
    });
  });
  const session = {
    name: 'one-off',
    server: '127.0.0.1',
    'server-tcp-port': port,
    direction,
    'number-of-packets': 10,
    'periodic-interval': '0.01',
    'loss-timeout': '1',
  };
  const { signal } = new AbortController();
  const results = (
    await measureOnce(engine, checkedTree(owampDocument({ session: [session] })), { signal })
  ).results();
  expect(engine.openTasks).toBe(0);
  return results;
}

/** Acts as a sender that answers the client's Stop-Sessions with its own. */
const sender =
  (packets, last, options) =>
  async ({ peer, accept, send, sid }) => {
    await accept();
    await send(packets, options);
    await readStop(peer);
    peer.write(last(sid));
  };

/** Acts as a receiver that answers Fetch-Session with the given octets. */
const receiver =
  (reply) =>
  async ({ peer, accept, request }) => {
    await accept();
    await readStop(peer);
    await peer.ask(stop([]), 48);
    peer.write(reply(request.toString('hex')));
  };

test('packets that the server skipped are not loss, and the rest are recorded as they arrived', async () => {
  const { status, total } = await measure(
    'from',
    sender([0, 2, 1, 2, 8], (sid) => stop([[sid, 9, [[3, 5]]]])),
  );
  expect(status).toBe('finished');
  expect(countsOf(total)).toEqual({ sent: 6, received: 4, skipped: 4, forward: 0, reverse: 2 });
  expect(total.reverse).toMatchObject({
    'duplicate-packets': '1',
    'reordered-packets': '1',
    'loss-bursts': '1',
    'loss-ratio': '33.333333333',
  });
  expect(total).toMatchObject({ synchronized: false, 'round-trip': undefined, forward: undefined });
});

test('nothing is lost when the connection ends before Stop-Sessions', async () => {
  const { status, total } = await measure('from', async ({ peer, accept, send }) => {
    await accept();
    await send([0, 1, 5]);
    await readStop(peer);
    peer.socket.destroy();
  });
  expect(status).toBe('unreachable');
  expect(countsOf(total)).toMatchObject({ sent: 2, received: 2, reverse: 0 });
});

test.each([
  ['from', /invalid with Accept 5/, sender([0], (sid) => stop([[sid, 10]], 5))],
  ['from', /denies packets that it sent/, sender([7], (sid) => stop([[sid, 3]]))],
  ['from', /describes 0 sessions, not 1/, sender([0], () => stop([]))],
  [
    'from',
    /clock seems [45]\.\d+ s ahead of/,
    sender([0], (sid) => stop([[sid, 10]]), { offset: 5 }),
  ],
  ['to', /clock seems [5-9]\.\d+ s behind/, ({ accept }) => accept(`7f000001 ${timeIn(-5)} 00*4`)],
  ['to', /refused the session to it with Accept 4/, ({ peer }) => peer.write(acceptSession(4))],
  ['to', /refused its records with Accept 1/, receiver(() => '01 00*31')],
  ['to', /announced 4294967295 records/, receiver(() => '00 01 00*10 ffffffff 00*16')],
  ['to', /no record of any packet/, receiver((request) => `00 01 00*30 ${request} 00*32`)],
  [
    'to',
    /stopped the session early/,
    ({ peer, port }) => peer.write(`${acceptSession(0, port)} ${startAck()} ${stop([])}`),
  ],
])(
  'a session %s the server fails with %s, and counts no loss',
  async (direction, cause, script) => {
    const results = await measure(direction, script);
    expect(results).toMatchObject({ status: 'failed', 'last-error': expect.stringMatching(cause) });
    expect(countsOf(results.total ?? {})).toMatchObject({ forward: 0, reverse: 0 });
  },
);
