import fc from 'fast-check';
import { expect, test } from 'vitest';
import { event, EventReader, eventSize } from '../../src/engine/probe-events.js';
import { ProbeLog } from '../../src/engine/probe-log.js';
import { blankReply } from '../../src/stats/index.js';

const word = fc.oneof(fc.constantFrom(0, 2 ** 31, 2 ** 32 - 1), fc.nat(2 ** 31 - 1));
const words = (...names) => fc.record(Object.fromEntries(names.map((name) => [name, word])));
const orAbsent = (fields) => fc.oneof(fields, fc.constant({}));
const octet = fc.oneof(fc.nat(255), fc.constant(NaN));

test('a reply crosses to the main thread whole, with what it lacks still absent', () => {
  const parts = fc.tuple(
    words('sequence', 't4Seconds', 't4Nanos'),
    orAbsent(words('reflectorSequence')),
    orAbsent(words('t2Seconds', 't2Nanos', 't3Seconds', 't3Nanos')),
    orAbsent(words('followUpSequence', 'followUpSeconds', 'followUpNanos')),
    fc.record({
      ...{ at: fc.double(), clockError: fc.double(), responseCode: octet },
      ...{ forwardTtl: octet, forwardDscp: octet, forwardEcn: octet },
      ...{ ttl: octet, dscp: octet, ecn: octet },
      ...{ synchronized: fc.boolean(), followsUp: fc.boolean() },
      t4Source: fc.constantFrom('user', 'kernel', 'hardware'),
    }),
  );
  fc.assert(
    fc.property(parts, (fields) => {
      const [reply, log] = [Object.assign(blankReply(), ...fields), new ProbeLog()];
      log.replied(7, reply);
      const reader = new EventReader(new DataView(log.take().buffer));
      reader.word();
      expect(reader.reply(blankReply())).toEqual(reply);
      expect(reader.at).toBe(eventSize[event.replied]);
    }),
  );
});

test('a large batch stays as it is until it is taken back, and then serves again', () => {
  const log = new ProbeLog();
  const batchOf = (stream) => {
    for (let count = 0; count < 3000; count++) log.skipped(stream, count, 0);
    return log.take();
  };
  const first = batchOf(1);
  const copy = first.slice();
  const [second, third] = [batchOf(2), batchOf(3)];
  expect(first).toEqual(copy);
  log.takeBack(first);
  batchOf(4);
  expect(batchOf(5).buffer).toBe(first.buffer);
  expect(new Set([first, second, third].map(({ buffer }) => buffer)).size).toBe(3);
});
