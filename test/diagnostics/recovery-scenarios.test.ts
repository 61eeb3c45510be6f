import { describe, expect, test } from 'vitest';
import {
  type RecoveryMethod,
  recoveryPartsOf,
} from '../../src/diagnostics/replay/compare-methods.js';
import { TcpReceiver } from '../../src/diagnostics/replay/tcp-receiver.js';
import { TcpSender } from '../../src/diagnostics/replay/tcp-sender.js';
import { TcpTransfer } from '../../src/diagnostics/replay/tcp-transfer.js';

/** The model works in any one unit of time. Milliseconds keep these sums exact. */
const rttMs = 100;
const limits = { initial: 1000, floor: 1000, ceiling: 60_000, granularity: 1 };
const parts = (method: Partial<RecoveryMethod>) =>
  recoveryPartsOf(
    { timer: 'rfc6298', entry: 'sack', afterTimeout: 'slow-start', ...method },
    limits,
  );
const start = (initialWindow, slowStartThreshold = Infinity) => ({
  rtt: rttMs,
  initialWindow,
  slowStartThreshold,
  receiveWindow: 1000,
});
const range = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** A sender driven by hand; each step returns the segments that it sends. */
function script(choice: Partial<RecoveryMethod>, window: number, slowStartThreshold = 2) {
  const method = parts(choice);
  const sent: number[] = [];
  const sender = new TcpSender(method, start(window, slowStartThreshold), {
    transmit: ({ sequence }) => sent.push(sequence),
  });
  const receiver = new TcpReceiver();
  const sentBy = (action) => {
    action();
    return sent.splice(0);
  };
  return {
    sender,
    method,
    write: (count, now = 0) => sentBy(() => sender.write(count, now)),
    expire: () => sentBy(() => sender.expire(sender.deadline)),
    ack: (next, sack = [], now = rttMs) =>
      sentBy(() => sender.receive({ next, sack, echo: 0 }, now)),
    /** The copy of a segment sent at `sentAt` reaches the receiver, whose ACK is back at `now`. */
    deliver: (segment, sentAt, now) =>
      sentBy(() => sender.receive(receiver.receive(segment, sentAt), now)),
  };
}

/** Runs a whole transfer that drops each listed segment once for each time that it is listed. */
function flights(
  method: Partial<RecoveryMethod>,
  window: number,
  segments: number,
  drops: number[],
) {
  const byTime: Record<number, number[]> = {};
  const transfer = new TcpTransfer(parts(method), start(window), (now, sequence) => {
    (byTime[now] ??= []).push(sequence);
    if (!drops.includes(sequence)) return { returnsAt: [now + rttMs] };
    drops.splice(drops.indexOf(sequence), 1);
    return { returnsAt: [] };
  });
  return { ...transfer.complete(segments), byTime, window: transfer.sender.window };
}

describe('SACK-based entry, appendix A of its draft', () => {
  /** Rows are an ACK and the segments that it releases, by first octet; segments hold 500. */
  function sentFor(entry, window, rows: [string, ...number[]][]) {
    const { write, ack } = script({ entry }, window);
    write(100);
    return rows.map(([text]) => {
      const [next, from, to] = text.match(/\d+/g).map((octet) => Number(octet) / 500);
      return [text, ...ack(next, from ? [{ start: from, end: to }] : []).map((n) => n * 500)];
    });
  }
  const opening = [
    ['1000', 3000, 3500],
    ['2000', 4000, 4500],
    ['3000', 5000, 5500],
    ['4000', 6000, 6500],
  ];
  const basic = [
    ...opening,
    ['4000 SACK 4500-5000', 7000],
    ['4000 SACK 4500-5500', 7500],
    ['4000 SACK 4500-6000', 4000],
    ['4000 SACK 4500-6500'],
  ];
  const delayedAck = [
    ['500', 2500],
    ['1500', 3000, 3500],
    ['2500', 4000, 4500],
    ['3500', 5000, 5500],
    ['4000 SACK 4500-5000', 6000, 6500],
    ['4000 SACK 4500-5500', 7000],
    ['4000 SACK 4500-6000', 4000],
    ['4000 SACK 4500-6500'],
  ];
  const ackLoss = [
    ...opening,
    ['4000 SACK 4500-5500', 7000, 7500],
    ['4000 SACK 4500-6000', 4000],
    ['4000 SACK 4500-6500'],
  ];
  const ackReordering = ackLoss.toSpliced(-1, 0, ['4000 SACK 4500-5000']);
  const duplication = [...opening, ['4000'], ['4000'], ['4000']];
  const retransmissionRow = (rows) => rows.findLastIndex((row) => row.includes(4000));

  test.each([
    ['A.1, the basic case', 6, basic],
    ['A.2, a delayed ACK', 5, delayedAck],
    ['A.3, a lost ACK', 6, ackLoss],
    ['A.4, reordered ACKs', 6, ackReordering],
    ['A.5 and A.6, ACKs with nothing new', 6, duplication],
  ])('%s', (_, window, rows) => {
    expect(sentFor('sack', window, rows)).toEqual(rows);
  });

  test('Limited Transmit does the same in the basic case', () => {
    expect(sentFor('limited-transmit', 6, basic)).toEqual(basic);
  });

  test.each([
    [5, delayedAck],
    [6, ackLoss],
  ])('counting duplicate ACKs takes one ACK longer when one is missing', (window, rows) => {
    expect(retransmissionRow(sentFor('duplicate-acks', window, rows))).toBe(
      retransmissionRow(rows) + 1,
    );
  });

  test('counting duplicate ACKs takes duplicated packets for a loss', () => {
    expect(sentFor('duplicate-acks', 6, duplication).at(-1)).toEqual(['4000', 4000]);
  });
});

describe('Limited Transmit, RFC 3042', () => {
  test('a window of three that loses one segment needs a timeout without it', () => {
    const { byTime, timeouts } = flights({ entry: 'duplicate-acks' }, 3, 5, [0]);
    expect(byTime).toEqual({ 0: [0, 1, 2], 1000: [0], 1100: [3, 4] });
    expect(timeouts).toBe(1);
  });

  test('with it, two new segments draw the third duplicate ACK', () => {
    const { byTime, timeouts } = flights({ entry: 'limited-transmit' }, 3, 5, [0]);
    expect(byTime).toEqual({ 0: [0, 1, 2], 100: [3, 4], 200: [0] });
    expect(timeouts).toBe(0);
  });

  test('it leaves the window as it is, and sends nothing for an ACK without new SACK', () => {
    const { write, ack, sender } = script({ entry: 'limited-transmit' }, 3);
    write(10);
    expect(ack(0, [{ start: 1, end: 2 }])).toEqual([3]);
    expect(ack(0, [{ start: 1, end: 2 }])).toEqual([]);
    expect(sender.window.size).toBe(3);
  });
});

describe('RACK-TLP, RFC 8985', () => {
  const rack = { entry: 'rack' } as const;

  test('figure 1: a probe reveals the lost tail, and a lost retransmission is found', () => {
    const { byTime, timeouts } = flights(rack, 10, 4, [1, 2, 3, 1]);
    expect(byTime).toEqual({ 0: [0, 1, 2, 3], 300: [3], 400: [1, 2], 500: [1] });
    expect(timeouts).toBe(0);
  });

  test('section 3.2: the last three of 100 segments take four round trips and no timeout', () => {
    const { byTime, completionTime } = flights(rack, 100, 100, [97, 98, 99]);
    expect(byTime).toEqual({ 0: range(0, 99), 300: [99], 400: [97, 98] });
    expect(completionTime).toBe(rttMs + 4 * rttMs);
  });

  test.each([
    ['sack', [1, 2]],
    ['rack', []],
  ] as const)(
    'section 3.5: after a spurious timeout, %s sends %j of two fresh segments again',
    (entry, again) => {
      const { write, deliver, expire, sender, method } = script({ entry }, 10);
      // The example is of RACK alone.
      Object.assign(method.entry, { tailLossProbe: undefined });
      write(1, 0);
      write(2, 999);
      expect(sender.deadline).toBe(1000);
      expect(expire()).toEqual([0]);
      expect(deliver(0, 0, 1001)).toEqual(again);
    },
  );

  describe('section 9.1, three segments a reordering window apart', () => {
    function spacedFlight() {
      const steps = script(rack, 10);
      for (const now of [0, 25, 50]) steps.write(1, now);
      return steps;
    }

    test('1: the first and the last are lost', () => {
      const { deliver } = spacedFlight();
      expect(deliver(1, 25, 125)).toEqual([0]);
      expect(deliver(0, 125, 225)).toEqual([2]);
    });

    test('2: the first two are lost, and then the first again', () => {
      const { deliver } = spacedFlight();
      expect(deliver(2, 50, 150)).toEqual([0, 1]);
      expect(deliver(1, 150, 250)).toEqual([0]);
    });

    test('3: reordering within a quarter of the round trip is no loss, and beyond it is', () => {
      const [within, beyond] = [script(rack, 10), script(rack, 10)];
      for (const { write, deliver, sender } of [within, beyond]) {
        write(3);
        expect(deliver(2, 0, rttMs)).toEqual([]);
        expect(sender.deadline).toBe(rttMs + rttMs / 4);
      }
      expect([...within.deliver(0, 0, 120), ...within.deliver(1, 0, 120)]).toEqual([]);
      expect(beyond.expire()).toEqual([0]);
      expect(beyond.sender.scoreboard.outstanding[1].lost).toBe(true);
    });
  });

  describe('section 9.3: a window of 20 sends ten segments and loses them all', () => {
    test('without RACK-TLP recovery takes a timeout and four round trips', () => {
      const { byTime, completionTime } = flights({}, 20, 10, range(0, 9));
      expect(byTime).toEqual({
        0: range(0, 9),
        1000: [0],
        1100: [1, 2],
        1200: [3, 4, 5, 6],
        1300: [7, 8, 9],
      });
      expect(completionTime).toBe(1000 + 4 * rttMs);
    });

    test('with it, six round trips, and the window ends at ten', () => {
      const { byTime, completionTime, window } = flights(rack, 20, 10, range(0, 9));
      expect(byTime).toEqual({
        0: range(0, 9),
        200: [9],
        300: [0, 1],
        400: [2, 3, 4, 5],
        500: [6, 7, 8],
      });
      expect(completionTime).toBe(6 * rttMs);
      expect(window.size).toBe(10);
    });
  });
});

describe('DCLOR, section 7 of its draft', () => {
  /** P(1) to P(20) are out, and the timer has expired. */
  function timedOut(afterTimeout) {
    const steps = script({ afterTimeout }, 20, 64);
    const named = (sequences) => sequences.map((sequence) => sequence + 1);
    steps.write(100);
    return {
      window: steps.sender.window,
      onTimeout: named(steps.expire()),
      deliver: (...packets) =>
        named(packets.flatMap((p) => steps.deliver(p - 1, p > 20 ? 1000 : 0, 1100))),
    };
  }

  test('7.1: all twenty were lost', () => {
    const { onTimeout, deliver, window } = timedOut('dclor');
    expect(onTimeout).toEqual([21]);
    expect(deliver(21)).toEqual([1, 2]);
    expect(window).toMatchObject({ size: 2, slowStartThreshold: 10 });
  });

  test('7.2: all twenty were only stalled', () => {
    const { deliver, window } = timedOut('dclor');
    expect(deliver(...range(1, 20))).toEqual([]);
    expect(window.size).toBe(0);
    expect(deliver(21)).toEqual([22, 23]);
    expect(window).toMatchObject({ size: 2, slowStartThreshold: 64 });
  });

  test('7.3: they were stalled, and the tenth was lost', () => {
    const { deliver, window } = timedOut('dclor');
    expect(deliver(...range(1, 9), ...range(11, 20))).toEqual([]);
    expect(deliver(21)).toEqual([10, 22]);
    expect(window).toMatchObject({ size: 2, slowStartThreshold: 10 });
  });

  test('section 2: conventional slow start sends 3N/2 segments, the stalled ones among them', () => {
    const { onTimeout, deliver } = timedOut('slow-start');
    expect(onTimeout).toEqual([1]);
    expect(deliver(1)).toEqual([2, 3]);
    expect(deliver(...range(2, 20))).toEqual(range(4, 31));
  });
});
