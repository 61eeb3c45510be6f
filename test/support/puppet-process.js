// A packet thread that does what JSON lines on standard input say, and prints what happens.
import { createInterface } from 'node:readline';
import { isMainThread, parentPort } from 'node:worker_threads';
import {
  createDriver,
  Endpoint,
  monotonicNowNs,
  OutgoingPacket,
  PacketThread,
} from '../../dist/socket/index.js';

function relay() {
  const thread = new PacketThread(new URL(import.meta.url));
  thread.worker.on('message', (event) => console.log(JSON.stringify(event)));
  createInterface({ input: process.stdin })
    .on('line', (line) => thread.post(JSON.parse(line)))
    .on('close', () => process.exit());
}

function serve() {
  const driver = createDriver();
  const sockets = [];
  let sentOnTimer = [];
  const report = (type, fields) => parentPort.postMessage({ type, ...fields });

  const listenerOf = (socket, { errors, urgency }) => ({
    urgency,
    onPacket: (packet) => {
      const { bytes, length, from, to, ttl, tos, time, kernelStamped } = packet;
      report('packet', {
        ...{ socket, ttl, tos, time, kernelStamped },
        isGroupAddressed: packet.isToGroup,
        arrivedAtNs: packet.arrivedAtNs,
        hex: bytes.toString('hex', 0, length),
        from: String(from),
        to: String(to),
        watermarkNs: driver.drainedUntilNs,
      });
    },
    onDrops: (count) => report('drops', { socket, count }),
    onSendError: (tag, code) => report('sendError', { socket, tag, code }),
    onTransmitStamp: (tag, time) => report('stamp', { socket, tag, time }),
    ...(errors && { onNetworkError: (code) => report('networkError', { socket, code }) }),
  });

  const verbs = {
    open(options) {
      sockets.push(driver.open(options, listenerOf(sockets.length, options)));
      return { socket: sockets.length - 1, port: sockets.at(-1).local.port };
    },
    send: ({ packets }) =>
      packets.map(({ socket, hex, address, port, from, ...fields }) => {
        const outgoing = Object.assign(new OutgoingPacket(Buffer.from(hex, 'hex')), fields);
        outgoing.length = outgoing.bytes.length;
        outgoing.to = Endpoint.parse(address, port);
        outgoing.from = from && Endpoint.parse(from);
        sockets[socket].send(outgoing);
        return outgoing.time;
      }),
    close: ({ socket }) => sockets[socket].close(),
    /** With `packets`, the timer sends one packet in each iteration of the loop from then on. */
    setTimer({ afterNs, packets = [] }) {
      sentOnTimer = packets;
      const deadlineNs = monotonicNowNs() + afterNs;
      driver.setTimer(deadlineNs);
      return deadlineNs;
    },
    clocks: () => ({ nowNs: monotonicNowNs(), watermarkNs: driver.drainedUntilNs }),
  };

  driver.run({
    onCommand({ id, verb, ...fields }) {
      try {
        report('answer', { id, value: verbs[verb](fields) });
      } catch ({ message, code }) {
        report('answer', { id, failure: { message, code } });
      }
    },
    onTimer(nowNs) {
      verbs.send({ packets: sentOnTimer.splice(0, 1) });
      if (sentOnTimer.length > 0) driver.setTimer(nowNs);
      report('timer', { nowNs });
    },
    onClockStep: (stepNs) => report('step', { stepNs }),
    onRoundEnd() {},
  });
}

if (isMainThread) relay();
else serve();
