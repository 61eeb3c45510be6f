import { monotonicNow, PacketThread, type DriverChoice, type DriverName } from '../socket/index.js';
import { SharedState, type Answer, type Batch, type Command } from './messages.js';
import { Streams } from './streams.js';

// The same path leads there from src/ and from dist/.
const entry = new URL('../../dist/engine/worker.js', import.meta.url);

/** A thread beats at least once a second, so this long a silence is no accident of scheduling. */
const longestSilence = 5e9;

/** The packet path makes almost no garbage, and a small nursery keeps its collections short. */
const resourceLimits = { maxYoungGenerationSizeMb: 6 };

/** Node would deliver a thousand waiting batches before it looked at any socket. */
const longestTurnMs = 30;

/** With so many events waiting, other work has to give way further, or senders would skip. */
const farBehind = { bytes: 8 << 20, longestTurnMs: 120 };

/** The main thread's end of one packet thread. */
export class Thread {
  readonly streams = new Streams();
  /** Tasks that are open on it. */
  load = 0;
  private readonly shared = new SharedState();
  private readonly thread: PacketThread;
  private readonly waiting = new Map<number, (answer: Answer) => void>();
  private readonly inbox: Batch[] = [];
  private waitingBytes = 0;
  private turnEndsAt: number | undefined;
  private asked = 0;
  private answered = 0;
  private endedBy: string | undefined;

  constructor(
    driver: DriverName | undefined,
    private readonly onDeath: (error: Error) => void,
  ) {
    this.thread = new PacketThread(entry, { data: this.shared.buffer, driver, resourceLimits });
    this.thread.worker
      .on('message', (batch: Batch) => {
        this.inbox.push(batch);
        this.waitingBytes += batch.events.byteLength;
        this.takeBatch();
      })
      .on('error', (error) => this.die(error))
      .on('exit', (status) => this.die(new Error(`it exited with status ${status}`)));
  }

  get driver(): DriverChoice {
    return this.thread.driver;
  }

  get isRunning(): boolean {
    return this.endedBy === undefined;
  }

  get isStalled(): boolean {
    return !this.isRunning || monotonicNow() - this.shared.heartbeat > longestSilence;
  }

  get busyShare(): number {
    return this.shared.busyShare;
  }

  ask(command: Command): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.endedBy !== undefined) throw new Error(this.endedBy);
      this.thread.post(command);
      this.waiting.set(this.asked++, (answer) => {
        if ('value' in answer) return resolve(answer.value);
        reject(Object.assign(new Error(answer.failure.message), { code: answer.failure.code }));
      });
    });
  }

  stop(): Promise<void> {
    this.end('the engine has stopped');
    return this.thread.stop();
  }

  /** Each batch has a callback of its own, so that what awaits its answers runs before the next. */
  private takeBatch(): void {
    if (this.turnEndsAt === undefined) {
      const isFarBehind = this.waitingBytes >= farBehind.bytes;
      this.turnEndsAt = performance.now() + (isFarBehind ? farBehind.longestTurnMs : longestTurnMs);
      setImmediate(() => (this.turnEndsAt = undefined));
    }
    if (performance.now() > this.turnEndsAt) return void setImmediate(() => this.takeBatch());
    const batch = this.inbox.shift();
    if (batch && this.isRunning) this.receive(batch);
  }

  private receive(batch: Batch): void {
    this.shared.wantedWatermark = this.streams.replay(batch.events, batch.watermark);
    this.waitingBytes -= batch.events.byteLength;
    this.shared.takenBytes += batch.events.byteLength;
    for (const answer of batch.answers) {
      this.waiting.get(this.answered)?.(answer);
      this.waiting.delete(this.answered++);
    }
  }

  private die(cause: Error): void {
    if (!this.isRunning) return;
    const message = `the packet thread died: ${cause.message}`;
    this.end(message);
    this.onDeath(new Error(message, { cause }));
  }

  private end(message: string): void {
    this.endedBy ??= message;
    for (const settle of this.waiting.values()) settle({ failure: { message, code: undefined } });
    this.waiting.clear();
    this.streams.abandon();
  }
}
