// The real loop, senders and Recorder on a make-believe driver, for what takes exact or long times.
import { vi } from 'vitest';
import { PacketLoop } from '../../src/engine/packet-loop.js';
import { SharedState } from '../../src/engine/thread/messages.js';
import { BatchingDispatcher } from '../../src/engine/scale/index.js';
import * as socket from '../../src/socket/index.js';
import { lightReply, ntp, recording } from '../support/probes.js';

const ms = 1e6;

/** Times are in milliseconds. The path is symmetric, and the reflector holds each packet 1 ms. */
export class Simulation {
  now = 1000;
  /** The wall time at which `now` was zero. */
  epoch = Date.parse('2026-01-01');
  /** How far the reflector's clock is ahead of ours. */
  offset = 0;
  roundTrip = 8;
  kernel = {
    synchronized: true,
    estimatedErrorSeconds: 1e-4,
    maximumErrorSeconds: 0.01,
    taiOffsetSeconds: 0,
  };
  reflectorEstimate = 0x8001;
  /** The code with which sends fail. */
  sendError = undefined;
  /** How long the process is stopped in the next send, just before the system call. */
  stopInSend = 0;
  /** The round trip as a NIC that stamps packets would see it. */
  nicRoundTrip = undefined;
  readonly requests = [];
  readonly load = { busyShare: 0, isOverloaded: false };
  readonly batches = [];
  readonly shared = new SharedState();
  private readonly dispatcher = new BatchingDispatcher();
  private readonly arrivals = [];
  private readonly driver = {
    name: 'native',
    drainedUntilNs: 0,
    load: this.load,
    setTimer: (deadline) => (this.deadline = deadline / ms),
    open: (_, listener) => {
      this.listener = listener;
      return { local: { port: 1 }, send: (outgoing) => this.send(outgoing), close() {} };
    },
  };
  private deadline = Infinity;
  private afterSend = [];
  private replayed = 0;
  private loop;
  listener;

  start(stream, settings = {}) {
    vi.spyOn(socket, 'monotonicNowNs').mockImplementation(() => this.now * ms);
    vi.spyOn(socket, 'readClockState').mockImplementation(() => this.kernel);
    vi.spyOn(socket, 'readWallClock').mockImplementation((time) => this.wall(this.now, time));
    this.loop = new PacketLoop(this.driver, this.shared, (batch) => this.batches.push(batch));

    const seen = recording({ lossTimeout: 3, stateful: true, ...settings });
    const counters = { sentPackets: 0, receivedPackets: 0 };
    const listener = { counters, report: {}, onSettled: () => this.dispatcher.end(id) };
    const id = this.dispatcher.add(listener, seen.sink);
    const peer = { address: '192.0.2.2', port: 862 };
    const whole = { peer, format: { protocol: 'twamp', mode: 'open' }, spread: 0, ...stream };
    this.loop.onCommand({ verb: 'open', task: 1, type: 'sender', options: { family: 'ipv4' } });
    this.loop.onCommand({ verb: 'call', task: 1, method: 'start', args: [id, whole] });
    this.round();
    return { ...seen, counters };
  }

  /** Adds streams whose first packets are far off. */
  addIdleStreams(count) {
    const format = { protocol: 'twamp', mode: 'open' };
    const schedule = { kind: 'periodic', interval: 1 };
    const stream = { peer: { address: '192.0.2.3', port: 862 }, format, schedule, startAt: 1e13 };
    const { listener } = this;
    for (let task = 2; task < count + 2; task++) {
      this.loop.onCommand({ verb: 'open', task, type: 'sender', options: { family: 'ipv4' } });
      this.loop.onCommand({ verb: 'call', task, method: 'start', args: [task, stream] });
    }
    this.listener = listener;
  }

  pass(duration, afterRound = () => {}) {
    const end = this.now + duration;
    while (this.now < end) {
      const next = Math.min(
        this.deadline + 1e-6,
        this.arrivals[0]?.at ?? end,
        this.now + 1000,
        end,
      );
      this.now = Math.max(this.now, next);
      this.round();
      afterRound();
    }
  }

  /** The process does not run, while packets go on arriving. */
  suspend(duration) {
    this.now += duration;
  }

  stepClock(by) {
    this.epoch += by;
    this.offset -= by;
    this.loop.onClockStep(by * ms);
  }

  /** Like the native driver, it runs the timer first and reads one batch of packets. */
  private round() {
    if (this.now >= this.deadline) this.loop.onTimer(this.now * ms);
    for (const action of this.afterSend.splice(0)) action();
    for (let read = 0; read < 8 && this.arrivals[0]?.at <= this.now; read++) {
      this.deliver(this.arrivals.shift());
    }
    this.driver.drainedUntilNs = Math.min(this.now, this.arrivals[0]?.at ?? Infinity) * ms;
    this.loop.onRoundEnd(this.now * ms);
    while (this.replayed < this.batches.length) {
      const { events, watermarkNs } = this.batches[this.replayed++];
      this.shared.wantedWatermarkNs = this.dispatcher.dispatch(events, watermarkNs);
      this.shared.takenBytes += events.byteLength;
    }
  }

  private wall(at, time = new socket.WallTime()) {
    Object.assign(time, { seconds: 0, nanoseconds: 0 }).seconds = Math.floor(this.epoch / 1000);
    time.add(((this.epoch % 1000) + at) * ms);
    return time;
  }

  private nic(at) {
    const stamp = Object.assign(new socket.HardwareStamp(), { clock: this.nicRoundTrip ? 2 : 0 });
    stamp.time.add(at * ms);
    return stamp;
  }

  private send({ bytes, length, time, tag, to, wantsTransmitStamp }) {
    this.suspend(this.stopInSend);
    this.stopInSend = 0;
    const { listener, now, sendError } = this;
    this.wall(now, time);
    if (sendError) return void this.afterSend.push(() => listener.onSendError(tag, sendError));
    if (wantsTransmitStamp) {
      this.afterSend.push(() => listener.onTransmitStamp(tag, this.wall(now)));
    }
    if (this.nicRoundTrip) {
      this.afterSend.push(() => listener.onHardwareTransmitStamp(tag, this.nic(now)));
    }

    const request = Buffer.from(bytes.subarray(0, length));
    request.writeUInt32BE((time.seconds + 2_208_988_800) >>> 0, 4);
    request.writeUInt32BE(Math.ceil((time.nanoseconds * 2 ** 32) / 1e9), 8);
    const t2 = this.epoch + this.offset + now + this.roundTrip / 2;
    const reply = lightReply(request, this.requests.push(request) - 1, ntp(t2), ntp(t2 + 1));
    reply.writeUInt16BE(this.reflectorEstimate, 12);
    const nic = this.nic(now + (this.nicRoundTrip ?? 0) + 1);
    this.arrivals.push({ at: now + this.roundTrip + 1, reply, from: to, nic });
  }

  private deliver({ at, reply, from, nic }) {
    const packet = new socket.Packet(reply);
    Object.assign(packet, { length: reply.length, kernelStamped: true, arrivedAtNs: at * ms });
    packet.from.copyFrom(from);
    packet.hardware.copyFrom(nic);
    this.wall(at, packet.time);
    this.listener.onPacket(packet);
  }
}
