import type { ProbeSink } from '../../stats/index.js';
import type { ReflectorReport, SenderCounters } from '../streams.js';
import type { TaskHandle } from '../task-handle.js';
import type { Stream } from './stream.js';
import type { SenderTask } from './task.js';

/** A bound socket on a packet thread, good for one run of probes. */
export class Sender {
  readonly counters: SenderCounters = {
    sentPackets: 0,
    receivedPackets: 0,
    lastSentSequence: undefined,
    lastReceivedSequence: undefined,
  };
  readonly report: ReflectorReport = {};
  private hasRun = false;
  private isClosing = false;
  private resolveEnded = (): void => {};
  private readonly ended = new Promise<void>((resolve) => (this.resolveEnded = resolve));

  constructor(private readonly task: TaskHandle<SenderTask>) {}

  get port(): number {
    return this.task.opened.port;
  }

  /**
   * Sends the stream and tells `sink` what happens. Resolves when the run is over, the sink has
   * ended and the port is free: after the last probe is answered or timed out, or after `stop` or
   * `close`. Rejects, and closes the sender, only if the stream cannot begin.
   */
  async run(stream: Stream, sink: ProbeSink): Promise<void> {
    if (this.isClosing) return this.ended;
    if (this.hasRun) throw new Error('a sender has only one run');
    this.hasRun = true;
    const { task, counters, report } = this;
    task.thread.streams.add(task.id, {
      sink,
      counters,
      report,
      onSettled: () => void this.close(),
    });
    try {
      await task.call('start', task.id, stream);
    } catch (error) {
      await this.close();
      throw error;
    }
    return this.ended;
  }

  /** Sends no more, and closes once what is in flight is answered or timed out. */
  stop(): Promise<void> {
    if (!this.hasRun) return this.close();
    if (!this.isClosing) this.task.call('stop').catch(() => this.close());
    return this.ended;
  }

  /** Closes at once. Probes in flight count neither as received nor as lost. */
  close(): Promise<void> {
    if (this.isClosing) return this.ended;
    this.isClosing = true;
    void this.task.close().then(() => {
      this.task.thread.streams.end(this.task.id);
      this.resolveEnded();
    });
    return this.ended;
  }
}
