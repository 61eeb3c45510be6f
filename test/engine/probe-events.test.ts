import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  EventReader,
  eventSize,
  EventType,
  streamIdOf,
} from '../../src/engine/events/probe-events.js';
import { EventLog } from '../../src/engine/events/event-log.js';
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
      ...{ atNs: fc.double(), clockErrorNs: fc.double(), responseCode: octet },
      ...{ forwardTtl: octet, forwardDscp: octet, forwardEcn: octet },
      ...{ ttl: octet, dscp: octet, ecn: octet },
      ...{ synchronized: fc.boolean(), followsUp: fc.boolean() },
      t4Source: fc.constantFrom('user', 'kernel', 'hardware'),
    }),
  );
  fc.assert(
    fc.property(parts, (fields) => {
      const [reply, log] = [Object.assign(blankReply(), ...fields), new EventLog()];
      log.replied(7, reply);
      const reader = new EventReader(new DataView(log.take().buffer));
      reader.word();
      expect(reader.reply(blankReply())).toEqual(reply);
      expect(reader.offset).toBe(eventSize[EventType.replied]);
    }),
  );
});

test('the log grows for a large batch, which later events leave as it is', () => {
  const log = new EventLog();
  for (let count = 0; count < 3000; count++) log.skipped(1, count, 0);
  const reader = new EventReader(new DataView(log.take().buffer));
  for (let count = 0; count < 3000; count++) log.skipped(2, -1, 0);
  for (let count = 0; count < 3000; count++) {
    const fields = [streamIdOf(reader.word()), reader.double(), reader.double()];
    expect(fields).toEqual([1, count, 0]);
  }
});
