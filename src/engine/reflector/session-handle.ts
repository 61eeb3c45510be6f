import type { Engine } from '../engine.js';
import type { MemberLink } from '../members/member-link.js';
import type { TaskHandle } from '../task-handle.js';
import { ReflectorCounters } from './counters.js';
import type { MicroReflectorTask } from './micro-task.js';
import { wellKnownPort } from './session-ports.js';
import type { SessionOptions, SessionReflectorTask } from './session-task.js';

/** With so many, a socket each would take more of the processor than their packets do. */
const sessionsBeforeSharing = 256;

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

  /** Resolves once packets are answered. Earlier ones are dropped and counted. */
  start(): Promise<void> {
    return this.task.call('start');
  }

  /** For a set of micro sessions only. Rejects if a link's socket cannot be opened. */
  setMembers(links: readonly MemberLink[]): Promise<void> {
    return (this.task as TaskHandle<MicroReflectorTask>).call('setMembers', links);
  }

  setMaxPacketRate(rate: number | undefined): void {
    // It fails only for a session that is over.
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

  constructor(private readonly engine: Engine) {}

  /** The sum over all sessions, open and closed, at this moment. */
  get counters(): Pick<ReflectorCounters, 'received' | 'sent' | 'dropped'> {
    const sum = new ReflectorCounters();
    for (const counters of [this.past, ...this.current]) sum.absorb(counters);
    return { received: sum.received, sent: sum.sent, dropped: sum.dropped };
  }

  /** Rejects with the `code` EADDRINUSE if the range is used up, or with a failed bind's. */
  async open(options: SessionOptions): Promise<SessionReflector> {
    const counters = new ReflectorCounters();
    const mayShare = this.current.size >= sessionsBeforeSharing;
    const { wantedPort } = options;
    const affinity = mayShare || wantedPort === wellKnownPort ? wantedPort : undefined;
    const taskOptions = { ...options, mayShare, counters: counters.buffer };
    const kind = options.format.microSessions ? 'microReflector' : 'sessionReflector';
    const task = await this.engine.open(kind, taskOptions, affinity);
    this.current.add(counters);
    return new SessionReflector(task, counters, () => {
      if (this.current.delete(counters)) this.past.absorb(counters);
    });
  }
}
