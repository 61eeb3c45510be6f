import { getSystemErrorName } from 'node:util';
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import type { Addon } from './addon.js';
import { BatchReader } from './batch-reader.js';
import { ClockWatch, monotonicNowNs } from './clock.js';
import type { Driver, LoopListener, Socket, SocketListener, SocketOptions } from './driver.js';
import { explainCode } from './errors.js';
import { hostLabelsFlows } from './flow-label.js';
import { LoadMeter } from './load-meter.js';
import { NativeSocket, type NativeLoop } from './native-socket.js';
import { PolledSockets } from './polled-sockets.js';
import { ReplyQueue } from './reply-queue.js';
import {
  batchSize,
  packetsReady,
  readyWakeup,
  readyTimer,
  readyWords,
  wordAt,
} from './shared-arrays.js';
import { WakeLead } from './wake-lead.js';

const longestSleepNs = 1e9;

/** How long an iteration spends on sockets, or on commands, before it turns to other work. */
const timeSliceNs = 200_000;

/**
 * At a high packet rate the thread sleeps this long to let packets gather. Their kernel stamps keep
 * the wait out of the measurements.
 */
const coalescingNs = 200_000;

/**
 * The event loop on the addon. Each iteration fires the timer if it is due, reads sockets, and
 * reads commands. A *scan* reads one batch from each socket that epoll found ready, so that no
 * socket starves another. A long scan is spread over several iterations, to keep the timer
 * punctual.
 */
export class NativeDriver implements Driver, NativeLoop {
  readonly name = 'native';
  drainedUntilNs = monotonicNowNs();
  readonly load = new LoadMeter(monotonicNowNs());
  readonly labelsFlows = hostLabelsFlows();
  readonly batch: BatchReader;
  readonly replies: ReplyQueue;
  readonly request: Int32Array;
  readonly wallClock: Int32Array;
  private readonly ready: Int32Array;
  private readonly clock = new ClockWatch();
  private readonly wakeLead = new WakeLead();
  private readonly sockets = new Map<number, NativeSocket>();
  private readonly polled = new PolledSockets<NativeSocket>(this.load);
  private readonly backlogged: NativeSocket[] = [];
  private readonly deferred: (() => void)[] = [];
  private listener: LoopListener | undefined;
  private deadlineNs = Infinity;
  private mayDeferReads = false;
  private heartbeatAtNs = 0;
  private hasCommands = true;
  private readyCount = 0;
  private nextReady = 0;
  private scanBeganAtNs = this.drainedUntilNs;
  /** What the watermark becomes when the current scan ends. */
  private scanWatermarkNs = this.drainedUntilNs;

  constructor(
    readonly addon: Addon,
    private readonly commands: MessagePort,
    private readonly stopFlag: Int32Array,
    wakeupFd: number,
  ) {
    const result = addon.openLoop(wakeupFd);
    if (result < 0) {
      throw new Error(`cannot start the packet loop: ${explainCode(getSystemErrorName(result))}`);
    }
    this.batch = new BatchReader(addon, this.clock);
    this.replies = new ReplyQueue(addon);
    this.request = new Int32Array(addon.request);
    this.wallClock = new Int32Array(addon.wallClock);
    this.ready = new Int32Array(addon.ready);
  }

  open(options: SocketOptions, listener: SocketListener): Socket {
    const socket = new NativeSocket(this, options, listener);
    this.sockets.set(socket.fd, socket);
    return socket;
  }

  forget(fd: number): void {
    this.sockets.delete(fd);
  }

  defer(action: () => void): void {
    this.deferred.push(action);
  }

  setTimer(deadlineNs: number, mayDeferReads = false): void {
    this.deadlineNs = deadlineNs;
    this.mayDeferReads = mayDeferReads;
  }

  run(listener: LoopListener): void {
    this.listener = listener;
    while (!this.isStopped()) this.runIteration(listener);
    // In a worker, process.exit ends only the thread.
    process.exit();
  }

  checkClock(): void {
    const stepNs = this.clock.takeStepNs();
    if (stepNs !== 0) this.listener?.onClockStep(stepNs);
  }

  private isStopped(): boolean {
    return Atomics.load(this.stopFlag, 0) === 1;
  }

  private runIteration(listener: LoopListener): void {
    if (this.nextReady === this.readyCount) this.beginScan();
    this.checkClock();
    const nowNs = this.clock.checkedAtNs;
    let sliceNs = timeSliceNs;
    if (nowNs >= this.deadlineNs) {
      this.deadlineNs = Infinity;
      listener.onTimer(nowNs);
      this.runDeferred();
      this.checkClock();
      // Reads get twice the timer's time, so that overdue sends cannot starve their replies.
      sliceNs = Math.max(sliceNs, 2 * (this.clock.checkedAtNs - nowNs));
    }
    this.continueScan(sliceNs);
    this.readPolled(sliceNs);
    if (this.hasCommands) this.readCommands(listener);
    this.runDeferred();
    listener.onRoundEnd(monotonicNowNs());
  }

  private get hasWork(): boolean {
    return this.hasCommands || this.deferred.length > 0 || this.backlogged.length > 0;
  }

  private beginScan(): void {
    const nowNs = (this.scanBeganAtNs = monotonicNowNs());
    if (nowNs >= this.heartbeatAtNs) this.heartbeatAtNs = nowNs + longestSleepNs;
    const alarmAtNs = this.wakeLead.alarmNsFor(this.deadlineNs, nowNs);
    const wakeAtNs = Math.min(alarmAtNs, this.heartbeatAtNs, this.polled.deadlineNs);
    const isIdle = wakeAtNs > nowNs && !this.hasWork;
    const coalesceUntilNs = this.coalescingEndNs(nowNs, wakeAtNs);
    const mayBlock = isIdle && coalesceUntilNs <= nowNs;
    const count = this.addon.wait(mayBlock ? wakeAtNs : 0);
    if (count === 0 && isIdle && !mayBlock) this.addon.sleepUntil(coalesceUntilNs);
    const wokeAtNs = isIdle ? monotonicNowNs() : nowNs;
    this.load.countSleep(nowNs, wokeAtNs);

    this.nextReady = 0;
    this.readyCount = Math.max(count, 0);
    this.scanWatermarkNs = nowNs;
    let anySocket = false;
    for (let index = 0; index < count; index++) {
      const fd = wordAt(this.ready, index * readyWords);
      anySocket ||= fd >= 0;
      if (fd === readyWakeup) this.hasCommands = true;
      if (fd === readyTimer && mayBlock) {
        this.scanWatermarkNs = this.scanBeganAtNs = wakeAtNs;
        this.wakeLead.recordWake(wokeAtNs);
      }
    }
    const sawEverySocket = count >= 0 && count * readyWords < this.ready.length;
    this.limitWatermark(sawEverySocket ? this.polled.readUntilNs : this.drainedUntilNs);
    anySocket ||= this.backlogged.length > 0;
    this.addBacklogged();
    if (!anySocket) this.endScan();
  }

  private addBacklogged(): void {
    while (this.backlogged.length > 0 && this.readyCount * readyWords < this.ready.length) {
      const socket = this.backlogged.pop();
      if (!socket?.isOpen) continue;
      this.ready[this.readyCount * readyWords] = socket.fd;
      this.ready[this.readyCount++ * readyWords + 1] = packetsReady;
    }
  }

  /** Until when packets should gather without waking the thread; `nowNs` if they should not. */
  private coalescingEndNs(nowNs: number, wakeAtNs: number): number {
    if (this.mayDeferReads) return this.deadlineNs;
    return this.load.hasHighPacketRate && wakeAtNs > nowNs + 2 * coalescingNs
      ? nowNs + coalescingNs
      : nowNs;
  }

  private endScan(): void {
    this.nextReady = this.readyCount;
    this.drainedUntilNs = Math.max(this.drainedUntilNs, this.scanWatermarkNs);
    this.batch.earliestArrivalNs = this.drainedUntilNs;
  }

  private continueScan(sliceNs: number): void {
    const sliceEndsAtNs = Math.min(this.clock.checkedAtNs + sliceNs, this.deadlineNs);
    while (this.nextReady < this.readyCount) {
      const at = this.nextReady++ * readyWords;
      const socket = this.sockets.get(wordAt(this.ready, at));
      if (socket && socket.urgency !== 'polled') this.read(socket, wordAt(this.ready, at + 1));
      if (this.clock.checkedAtNs >= sliceEndsAtNs) break;
    }
    if (this.nextReady === this.readyCount) this.endScan();
  }

  private readPolled(sliceNs: number): void {
    const { polled, clock } = this;
    const sliceEndsAtNs = Math.min(clock.checkedAtNs + sliceNs, this.deadlineNs);
    while (polled.deadlineNs <= this.scanBeganAtNs) {
      const socket = polled.take(this.scanBeganAtNs);
      if (socket?.isOpen) this.read(socket, packetsReady);
      if (clock.checkedAtNs >= sliceEndsAtNs) break;
    }
  }

  private read(socket: NativeSocket, events: number): void {
    const count = socket.read(events);
    this.load.countPackets(count);
    if (count === batchSize) this.limitWatermark(this.batch.latestArrivalNs);
    if (count < 0) this.limitWatermark(this.drainedUntilNs);
    socket.updateUrgency(count);
    if (socket.urgency === 'backlogged') this.backlogged.push(socket);
    if (socket.urgency === 'polled') this.polled.add(socket, this.scanBeganAtNs);
  }

  /** Keeps the watermark at or before this time, as a socket may still hold later packets. */
  private limitWatermark(timeNs: number): void {
    this.scanWatermarkNs = Math.min(this.scanWatermarkNs, timeNs);
  }

  private readCommands(listener: LoopListener): void {
    const sliceEndsAtNs = monotonicNowNs() + timeSliceNs;
    do {
      const received = receiveMessageOnPort(this.commands);
      this.hasCommands = received !== undefined;
      if (!received || this.isStopped()) return;
      listener.onCommand(received.message);
    } while (monotonicNowNs() < Math.min(sliceEndsAtNs, this.deadlineNs));
  }

  private runDeferred(): void {
    if (this.deferred.length > 0) for (const action of this.deferred.splice(0)) action();
  }
}
