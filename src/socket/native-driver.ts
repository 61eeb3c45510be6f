import { getSystemErrorName } from 'node:util';
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import type { Addon } from './addon.js';
import { ClockWatch } from './clock-watch.js';
import { monotonicNow } from './clock.js';
import type { Driver, LoopListener, Socket, SocketListener, SocketOptions } from './driver.js';
import { explainCode } from './errors.js';
import { NativeBatch } from './native-batch.js';
import { NativeSocket, type NativeLoop } from './native-socket.js';
import {
  BATCH_SIZE,
  HAS_ERRORS,
  HAS_PACKETS,
  READY_DOORBELL,
  READY_TIMER,
  READY_WORDS,
  wordAt,
} from './shared-arrays.js';
import { WakeLead } from './wake-lead.js';

const LONGEST_SLEEP = 1e9;

/** How long a round goes on with sockets, or with commands, before the rest get their turn. */
const TURN = 200_000;

/** Enough for a full queue of stamps, yet an end to a flood of ICMP errors. */
const MOST_ERROR_BATCHES = 8;

/**
 * The loop on the addon. A *sweep* reads one batch from each socket that epoll found ready, so
 * none can starve another. A long sweep is spread over several rounds, to keep the timer true.
 */
export class NativeDriver implements Driver, NativeLoop {
  readonly name = 'native';
  drainedUntil = monotonicNow();
  readonly batch: NativeBatch;
  readonly request: Int32Array;
  readonly wallClock: Int32Array;
  private readonly ready: Int32Array;
  private readonly clock = new ClockWatch();
  private readonly lead = new WakeLead();
  private readonly sockets = new Map<number, NativeSocket>();
  private readonly deferred: (() => void)[] = [];
  private deadline = Infinity;
  private heartbeatAt = 0;
  private hasCommands = true;
  private readyCount = 0;
  private nextReady = 0;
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

  setTimer(deadline: number): void {
    this.deadline = deadline;
  }

  run(listener: LoopListener): void {
    while (!this.isStopped()) this.runRound(listener);
    // In a worker this ends only the thread.
    process.exit();
  }

  private isStopped(): boolean {
    return Atomics.load(this.stopFlag, 0) === 1;
  }

  private runRound(listener: LoopListener): void {
    if (this.nextReady === this.readyCount) this.beginSweep();
    const now = this.checkClock(listener);
    if (now >= this.deadline) {
      this.deadline = Infinity;
      listener.onTimer(now);
      this.runDeferred();
    }
    this.continueSweep(listener);
    if (this.hasCommands) this.readCommands(listener);
    this.runDeferred();
    listener.onRoundEnd(monotonicNow());
  }

  private beginSweep(): void {
    const now = monotonicNow();
    if (now >= this.heartbeatAt) this.heartbeatAt = now + LONGEST_SLEEP;
    const wakeAt = Math.min(this.lead.alarmFor(this.deadline, now), this.heartbeatAt);
    const maySleep = wakeAt > now && !this.hasCommands && this.deferred.length === 0;
    const count = this.addon.wait(maySleep ? wakeAt : 0);

    this.nextReady = 0;
    this.readyCount = Math.max(count, 0);
    this.sweepReaches = now;
    let anySocket = false;
    for (let index = 0; index < count; index++) {
      const fd = wordAt(this.ready, index * READY_WORDS);
      anySocket ||= fd >= 0;
      if (fd === READY_DOORBELL) this.hasCommands = true;
      if (fd === READY_TIMER && maySleep) {
        this.sweepReaches = wakeAt;
        this.lead.woke(monotonicNow());
      }
    }
    const sawEverySocket = count >= 0 && count * READY_WORDS < this.ready.length;
    if (!sawEverySocket) this.sweepReaches = this.drainedUntil;
    if (!anySocket) this.endSweep();
  }

  private endSweep(): void {
    this.nextReady = this.readyCount;
    this.drainedUntil = Math.max(this.drainedUntil, this.sweepReaches);
    this.batch.earliestArrival = this.drainedUntil;
  }

  private continueSweep(listener: LoopListener): void {
    const turnEndsAt = this.clock.checkedAt + TURN;
    while (this.nextReady < this.readyCount) {
      const at = this.nextReady++ * READY_WORDS;
      const socket = this.sockets.get(wordAt(this.ready, at));
      if (!socket) continue;
      this.serve(socket, wordAt(this.ready, at + 1), listener);
      if (this.clock.checkedAt >= Math.min(turnEndsAt, this.deadline)) break;
    }
    if (this.nextReady === this.readyCount) this.endSweep();
  }

  /** Errors come first, so that a stamp precedes its packet's reply, even if epoll saw neither. */
  private serve(socket: NativeSocket, events: number, listener: LoopListener): void {
    if (events & HAS_ERRORS || socket.expectsStamp) this.readErrors(socket, listener);
    if (events & HAS_PACKETS && socket.isOpen) this.readPackets(socket, listener);
  }

  private readErrors(socket: NativeSocket, listener: LoopListener): void {
    for (let batches = 0; batches < MOST_ERROR_BATCHES && socket.isOpen; batches++) {
      const count = this.addon.receiveErrors(socket.fd);
      this.checkClock(listener);
      socket.deliverErrors(count);
      if (count < BATCH_SIZE) return;
    }
  }

  private readPackets(socket: NativeSocket, listener: LoopListener): void {
    const count = this.addon.receive(socket.fd);
    this.checkClock(listener);
    socket.deliverPackets(count);
    if (count === BATCH_SIZE) this.holdBack(this.batch.latestArrival);
    if (count < 0) this.holdBack(this.drainedUntil);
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

  private checkClock(listener: LoopListener): number {
    const step = this.clock.takeStep();
    if (step !== 0) listener.onClockStep(step);
    return this.clock.checkedAt;
  }
}
