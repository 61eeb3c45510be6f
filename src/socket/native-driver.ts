import { getSystemErrorName } from 'node:util';
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import type { Addon } from './addon.js';
import { ClockWatch } from './clock-watch.js';
import { monotonicNow } from './clock.js';
import type { Driver, LoopListener, Socket, SocketListener, SocketOptions } from './driver.js';
import { explainCode } from './errors.js';
import { LoadMeter } from './load-meter.js';
import { NativeBatch } from './native-batch.js';
import { NativeSocket, type NativeLoop } from './native-socket.js';
import {
  BATCH_SIZE,
  HAS_PACKETS,
  READY_DOORBELL,
  READY_TIMER,
  READY_WORDS,
  wordAt,
} from './shared-arrays.js';
import { ReplyQueue } from './reply-queue.js';
import { RestingSockets } from './resting-sockets.js';
import { WakeLead } from './wake-lead.js';

const LONGEST_SLEEP = 1e9;

/** How long a round goes on with sockets, or with commands, before the rest get their turn. */
const TURN = 200_000;

/** A busy thread lets packets gather for so long. Their kernel stamps make that no error. */
const BUSY_DOZE = 200_000;

/**
 * The loop on the addon. A *sweep* reads one batch from each socket that epoll found ready, so
 * none can starve another. A long sweep is spread over several rounds, to keep the timer true.
 */
export class NativeDriver implements Driver, NativeLoop {
  readonly name = 'native';
  drainedUntil = monotonicNow();
  readonly load = new LoadMeter(monotonicNow());
  readonly batch: NativeBatch;
  readonly replies: ReplyQueue;
  readonly request: Int32Array;
  readonly wallClock: Int32Array;
  private readonly ready: Int32Array;
  private readonly clock = new ClockWatch();
  private readonly lead = new WakeLead();
  private readonly sockets = new Map<number, NativeSocket>();
  private readonly resting = new RestingSockets<NativeSocket>(this.load);
  private readonly flooded: NativeSocket[] = [];
  private readonly deferred: (() => void)[] = [];
  private listener: LoopListener | undefined;
  private deadline = Infinity;
  private mayDoze = false;
  private heartbeatAt = 0;
  private hasCommands = true;
  private readyCount = 0;
  private nextReady = 0;
  private sweepBeganAt = this.drainedUntil;
  /** What `drainedUntil` becomes when this sweep ends. */
  private sweepReaches = this.drainedUntil;

  constructor(
    readonly addon: Addon,
    private readonly commands: MessagePort,
    private readonly stopFlag: Int32Array,
    doorbell: number,
  ) {
    const result = addon.openLoop(doorbell);
    if (result < 0) {
      throw new Error(`cannot start the packet loop: ${explainCode(getSystemErrorName(result))}`);
    }
    this.batch = new NativeBatch(addon, this.clock);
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

  setTimer(deadline: number, mayDoze = false): void {
    this.deadline = deadline;
    this.mayDoze = mayDoze;
  }

  run(listener: LoopListener): void {
    this.listener = listener;
    while (!this.isStopped()) this.runRound(listener);
    // In a worker this ends only the thread.
    process.exit();
  }

  checkClock(): void {
    const step = this.clock.takeStep();
    if (step !== 0) this.listener?.onClockStep(step);
  }

  private isStopped(): boolean {
    return Atomics.load(this.stopFlag, 0) === 1;
  }

  private runRound(listener: LoopListener): void {
    if (this.nextReady === this.readyCount) this.beginSweep();
    this.checkClock();
    const now = this.clock.checkedAt;
    let turn = TURN;
    if (now >= this.deadline) {
      this.deadline = Infinity;
      listener.onTimer(now);
      this.runDeferred();
      this.checkClock();
      // Sends that are overdue must not keep their own replies from being read.
      turn = Math.max(turn, 2 * (this.clock.checkedAt - now));
    }
    this.continueSweep(turn);
    this.readResting(turn);
    if (this.hasCommands) this.readCommands(listener);
    this.runDeferred();
    listener.onRoundEnd(monotonicNow());
  }

  private get hasWork(): boolean {
    return this.hasCommands || this.deferred.length > 0 || this.flooded.length > 0;
  }

  private beginSweep(): void {
    const now = (this.sweepBeganAt = monotonicNow());
    if (now >= this.heartbeatAt) this.heartbeatAt = now + LONGEST_SLEEP;
    const alarmAt = this.lead.alarmFor(this.deadline, now);
    const wakeAt = Math.min(alarmAt, this.heartbeatAt, this.resting.deadline);
    const isIdle = wakeAt > now && !this.hasWork;
    const dozeUntil = this.endOfDoze(now, wakeAt);
    const maySleep = isIdle && dozeUntil <= now;
    const count = this.addon.wait(maySleep ? wakeAt : 0);
    if (count === 0 && isIdle && !maySleep) this.addon.doze(dozeUntil);
    const wokeAt = isIdle ? monotonicNow() : now;
    this.load.countSleep(now, wokeAt);

    this.nextReady = 0;
    this.readyCount = Math.max(count, 0);
    this.sweepReaches = now;
    let anySocket = false;
    for (let index = 0; index < count; index++) {
      const fd = wordAt(this.ready, index * READY_WORDS);
      anySocket ||= fd >= 0;
      if (fd === READY_DOORBELL) this.hasCommands = true;
      if (fd === READY_TIMER && maySleep) {
        this.sweepReaches = this.sweepBeganAt = wakeAt;
        this.lead.woke(wokeAt);
      }
    }
    const sawEverySocket = count >= 0 && count * READY_WORDS < this.ready.length;
    this.holdBack(sawEverySocket ? this.resting.readUntil : this.drainedUntil);
    anySocket ||= this.flooded.length > 0;
    this.addFlooded();
    if (!anySocket) this.endSweep();
  }

  private addFlooded(): void {
    while (this.flooded.length > 0 && this.readyCount * READY_WORDS < this.ready.length) {
      const socket = this.flooded.pop();
      if (!socket?.isOpen) continue;
      this.ready[this.readyCount * READY_WORDS] = socket.fd;
      this.ready[this.readyCount++ * READY_WORDS + 1] = HAS_PACKETS;
    }
  }

  /** Until when packets are to gather without waking the thread, if at all. */
  private endOfDoze(now: number, wakeAt: number): number {
    if (this.mayDoze) return this.deadline;
    return this.load.isFlooded && wakeAt > now + 2 * BUSY_DOZE ? now + BUSY_DOZE : now;
  }

  private endSweep(): void {
    this.nextReady = this.readyCount;
    this.drainedUntil = Math.max(this.drainedUntil, this.sweepReaches);
    this.batch.earliestArrival = this.drainedUntil;
  }

  private continueSweep(turn: number): void {
    const turnEndsAt = Math.min(this.clock.checkedAt + turn, this.deadline);
    while (this.nextReady < this.readyCount) {
      const at = this.nextReady++ * READY_WORDS;
      const socket = this.sockets.get(wordAt(this.ready, at));
      if (socket && socket.urgency !== 'resting') this.serve(socket, wordAt(this.ready, at + 1));
      if (this.clock.checkedAt >= turnEndsAt) break;
    }
    if (this.nextReady === this.readyCount) this.endSweep();
  }

  private readResting(turn: number): void {
    const { resting, clock } = this;
    const turnEndsAt = Math.min(clock.checkedAt + turn, this.deadline);
    while (resting.deadline <= this.sweepBeganAt) {
      const socket = resting.take(this.sweepBeganAt);
      if (socket?.isOpen) this.serve(socket, HAS_PACKETS);
      if (clock.checkedAt >= turnEndsAt) break;
    }
  }

  private serve(socket: NativeSocket, events: number): void {
    const count = socket.serve(events);
    this.load.countPackets(count);
    if (count === BATCH_SIZE) this.holdBack(this.batch.latestArrival);
    if (count < 0) this.holdBack(this.drainedUntil);
    socket.reviseUrgency(count);
    if (socket.urgency === 'flooded') this.flooded.push(socket);
    if (socket.urgency === 'resting') this.resting.add(socket, this.sweepBeganAt);
  }

  /** A socket still holds packets, which arrived after this time. */
  private holdBack(time: number): void {
    this.sweepReaches = Math.min(this.sweepReaches, time);
  }

  private readCommands(listener: LoopListener): void {
    const turnEndsAt = monotonicNow() + TURN;
    do {
      const received = receiveMessageOnPort(this.commands);
      this.hasCommands = received !== undefined;
      if (!received || this.isStopped()) return;
      listener.onCommand(received.message);
    } while (monotonicNow() < Math.min(turnEndsAt, this.deadline));
  }

  private runDeferred(): void {
    if (this.deferred.length > 0) for (const action of this.deferred.splice(0)) action();
  }
}
