import type { MessagePort } from 'node:worker_threads';
import { ClockWatch } from './clock-watch.js';
import { monotonicNow } from './clock.js';
import { DgramSocket } from './dgram-socket.js';
import type { Driver, LoopListener, Socket, SocketListener, SocketOptions } from './driver.js';

const LONGEST_SLEEP_MILLISECONDS = 1000;

/** libuv reads at most 32 packets from a socket in each turn of its loop. */
const READS_PER_TURN = 32;

/** The portable driver: Node's own event loop, with timers good to about a millisecond. */
export class DgramDriver implements Driver {
  readonly name = 'dgram';
  drainedUntil = monotonicNow();
  private listener: LoopListener | undefined;
  private readonly clock = new ClockWatch();
  private deadline = Infinity;
  private timeout: NodeJS.Timeout | undefined;
  private roundEnd: NodeJS.Immediate | undefined;
  private lastRoundEndedAt = this.drainedUntil;
  private lastWokenAt = this.drainedUntil;
  private packetsThisRound = 0;

  constructor(
    private readonly commands: MessagePort,
    private readonly stopFlag: Int32Array,
  ) {}

  open(options: SocketOptions, listener: SocketListener): Socket {
    return new DgramSocket(options, listener, (packets) => {
      this.packetsThisRound += packets;
      this.beginRound();
    });
  }

  setTimer(deadline: number): void {
    this.deadline = deadline;
  }

  run(listener: LoopListener): void {
    this.listener = listener;
    this.commands.on('message', (command) => {
      // In a worker this ends only the thread.
      if (Atomics.load(this.stopFlag, 0) === 1) process.exit();
      this.beginRound();
      listener.onCommand(command);
    });
    this.beginRound();
  }

  private beginRound(): void {
    const step = this.clock.takeStep();
    if (step !== 0) this.listener?.onClockStep(step);
    this.roundEnd ??= setImmediate(() => this.endRound());
  }

  /** Runs right after Node has polled the sockets. */
  private endRound(): void {
    this.roundEnd = undefined;
    const mayHaveBacklog = this.packetsThisRound >= READS_PER_TURN;
    this.packetsThisRound = 0;
    if (mayHaveBacklog) this.beginRound();
    else this.drainedUntil = Math.max(this.lastRoundEndedAt, this.lastWokenAt);

    const now = monotonicNow();
    if (now >= this.deadline) {
      this.deadline = Infinity;
      this.listener?.onTimer(now);
    }
    this.lastRoundEndedAt = monotonicNow();
    this.listener?.onRoundEnd(this.lastRoundEndedAt);
    this.sleep();
  }

  private sleep(): void {
    clearTimeout(this.timeout);
    const milliseconds = Math.ceil((this.deadline - monotonicNow()) / 1e6);
    if (milliseconds <= 0) return this.beginRound();
    const wake = (): void => {
      this.lastWokenAt = monotonicNow();
      this.beginRound();
    };
    this.timeout = setTimeout(wake, Math.min(milliseconds, LONGEST_SLEEP_MILLISECONDS));
  }
}
