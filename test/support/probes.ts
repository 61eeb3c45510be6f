import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { StreamTotals, Recorder } from '../../src/stats/index.js';

/** A real Recorder, with the arguments of every call that it got. Times are in seconds. */
export function recording({ lossTimeout = 30, interval = 10, stateful = false } = {}) {
  const settings = {
    intervalNs: interval * 1e9,
    lossTimeoutNs: lossTimeout * 1e9,
    assumeSynchronized: false,
    percentiles: [],
    timer: 'rfc6298',
    minTimeoutNs: 1e8,
    missedProbes: 3,
  };
  const totals = new StreamTotals({ stateful, dscp: 0 }, settings);
  const recorder = new Recorder(totals);
  const calls = new Map<string, unknown[][]>();
  const callsOf = (name) => calls.get(name) ?? calls.set(name, []).get(name);
  const sink = new Proxy(recorder, {
    get: (target, name) =>
      typeof target[name] !== 'function'
        ? target[name]
        : (...args) => {
            callsOf(name).push(args.map((arg) => (typeof arg === 'object' ? { ...arg } : arg)));
            return target[name](...args);
          },
  });
  return {
    sink,
    calls: callsOf,
    replies: () => callsOf('replied').map(([reply]) => reply),
    /** Why packets were not taken as replies. */
    faults: () => [...new Set(callsOf('invalid').map(([, reason]) => reason))],
    total: () => totals.summarize(),
  };
}

/** A UDP socket on loopback that sends back whatever packets `answer` returns for each request. */
export async function scriptedPeer(answer = () => [], address = '127.0.0.1') {
  const socket = createSocket(address.includes(':') ? 'udp6' : 'udp4').bind(0, address);
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  const requests: Buffer[] = [];
  socket.on('message', (request, from) => {
    for (const packet of [answer(Buffer.from(request), requests.push(request) - 1)].flat()) {
      socket.send(packet, from.port, from.address);
    }
  });
  return { peer: { address, port: socket.address().port }, requests, socket };
}

/** An NTP timestamp from milliseconds since 1970. */
export function ntp(milliseconds: number) {
  const bytes = Buffer.alloc(8);
  const since1900 = BigInt(Math.round(milliseconds * 1000)) + 2_208_988_800_000_000n;
  bytes.writeBigUInt64BE(BigInt.asUintN(64, (since1900 << 32n) / 1_000_000n));
  return bytes;
}

/** RFC 5357's open-mode reply, put together apart from the code under test. */
export function lightReply(request: Buffer, sequence: number, t2 = ntp(Date.now()), t3 = t2) {
  const head = Buffer.alloc(41);
  head.writeUInt32BE(sequence >>> 0);
  t3.copy(head, 4);
  head.writeUInt16BE(0x0001, 12);
  t2.copy(head, 16);
  request.copy(head, 24, 0, 14);
  head[40] = 253;
  return Buffer.concat([head, request.subarray(14, Math.max(request.length - 27, 14))]);
}
