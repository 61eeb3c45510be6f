import type { ProbeSink } from '../../stats/index.js';
import type { Stream } from '../common/stream.js';
import type { ReflectorReport, SenderCounters, StreamListener } from '../events/stream-consumer.js';
import type { TaskHandle } from '../thread/thread-handle.js';
import type { SenderTask } from './sender-task.js';

/** A bound socket on a packet thread, good for one stream of probes. */
export class Sender implements StreamListener {
  readonly counters: SenderCounters = {
    sentPackets: 0,
    receivedPackets: 0,
    lastSentSequence: undefined,
    lastReceivedSequence: undefined,
  };
  readonly report: ReflectorReport = {};
  /** Undefined until `run` is called. */
  private streamId: number | undefined;
  private failure: Error | undefined;
  private isClosing = false;
  private resolveEnded = (): void => {};
  private readonly ended = new Promise<void>((resolve) => (this.resolveEnded = resolve));

  constructor(private readonly task: TaskHandle<SenderTask>) {}

  get port(): number {
    return this.task.opened.port;
  }

  /**
   * Sends the stream and tells `sink` what happens. Resolves when the stream is over, the sink has
   * ended and the port is free: after the last probe is answered or timed out, or after `stop` or
   * `close`. Rejects, and closes the sender, only if the stream cannot begin.
   */
  run(stream: Stream, sink: ProbeSink): Promise<void> {
    if (this.isClosing) return this.ended;
    if (this.streamId !== undefined) return Promise.reject(new Error('a sender has only one run'));
    this.streamId = this.task.thread.dispatcher.add(this, sink);
    this.task.call('start', this.streamId, stream).catch((error: Error) => {
      this.failure = error;
      return this.close();
    });
    return this.ended.then(() => this.failure && Promise.reject(this.failure));
  }

  onSettled(): void {
    void this.close();
  }

  /** Sends no more, and closes once what is in flight is answered or timed out. */
  stop(): Promise<void> {
    if (this.streamId === undefined) return this.close();
    if (!this.isClosing) this.task.call('stop').catch(() => this.close());
    return this.ended;
  }

  /** Closes at once. Probes in flight count neither as received nor as lost. */
  close(): Promise<void> {
    if (this.isClosing) return this.ended;
    this.isClosing = true;
    void this.task.close().then(() => {
      if (this.streamId !== undefined) this.task.thread.dispatcher.end(this.streamId);
      this.resolveEnded();
    });
    return this.ended;
  }
}
