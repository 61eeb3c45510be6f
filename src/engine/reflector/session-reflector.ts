import type { MemberLink } from '../common/member-link.js';
import { scaleThresholds } from '../scale/index.js';
import type { TaskHandle, TaskOpener } from '../thread/thread-handle.js';
import { ReflectorCounters } from './counters.js';
import type { MicroReflectorTask } from './micro-task.js';
import { wellKnownPort } from './port-allocator.js';
import type { SessionOptions, SessionReflectorTask, SessionTaskOptions } from './session-task.js';

type Opener = TaskOpener<
  'sessionReflector' | 'microReflector',
  SessionReflectorTask,
  SessionTaskOptions
>;

/** The main thread's end of one negotiated session's reflector. */
export class SessionReflector {
  constructor(
    private readonly task: TaskHandle<SessionReflectorTask>,
    readonly counters: ReflectorCounters,
    private readonly onClosed: () => void,
  ) {}

  get port(): number {
    return this.task.opened.port;
  }

  /** Resolves once packets are answered. Earlier packets are dropped and counted. */
  start(): Promise<void> {
    return this.task.call('start');
  }

  /** For a set of micro sessions only. Rejects if a link's socket cannot be opened. */
  setMembers(links: readonly MemberLink[]): Promise<void> {
    return (this.task as TaskHandle<MicroReflectorTask>).call('setMembers', links);
  }

  setMaxPacketRate(rate: number | undefined): void {
    // The call fails only for a session that is over.
    this.task.call('setMaxPacketRate', rate).catch(() => {});
  }

  /** Resolves once the port is free and the counters are final. */
  close(): Promise<void> {
    return this.task.close().then(this.onClosed);
  }
}

/** The Session-Reflectors of one server. */
export class SessionReflectors {
  private readonly current = new Set<ReflectorCounters>();
  private readonly past = new ReflectorCounters();

  constructor(private readonly engine: Opener) {}

  /** The sum over all sessions, open and closed, at this moment. */
  get counters(): Pick<ReflectorCounters, 'received' | 'sent' | 'dropped'> {
    const sum = new ReflectorCounters();
    for (const counters of [this.past, ...this.current]) sum.addAll(counters);
    return { received: sum.received, sent: sum.sent, dropped: sum.dropped };
  }

  /** Rejects with the `code` EADDRINUSE if the range is used up, or with that of a failed bind. */
  async open(options: SessionOptions): Promise<SessionReflector> {
    const counters = new ReflectorCounters();
    const mayShare = this.current.size >= scaleThresholds.sessionsForPortSharing;
    const { wantedPort } = options;
    const affinity = mayShare || wantedPort === wellKnownPort ? wantedPort : undefined;
    const taskOptions = { ...options, mayShare, counters: counters.buffer };
    const type = options.format.microSessions ? 'microReflector' : 'sessionReflector';
    const task = await this.engine.open(type, taskOptions, affinity);
    this.current.add(counters);
    return new SessionReflector(task, counters, () => {
      if (this.current.delete(counters)) this.past.addAll(counters);
    });
  }
}
