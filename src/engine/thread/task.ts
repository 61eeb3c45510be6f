import type { Driver } from '../../socket/index.js';
import type { EventLog } from '../events/event-log.js';
import type { HostClock } from './host-clock.js';
import type { Pacer } from './pacer.js';
import type { StallDetector } from './stall-detector.js';
import type { WarmUp } from './warm-up.js';

/** What the tasks of one packet thread share. */
export interface TaskContext {
  readonly driver: Driver;
  readonly pacer: Pacer;
  readonly clock: HostClock;
  readonly stalls: StallDetector;
  readonly events: EventLog;
  readonly warmUp: WarmUp;
}

/**
 * Something that runs on the packet thread, such as a sender or a reflector. Its class is listed
 * in packet-loop.ts and is constructed from a `TaskContext` and options; the main thread can call
 * its other public methods through a `TaskHandle`. Options, arguments and results are cloned, and
 * an error keeps its message and code.
 */
export interface Task<Opened = unknown> {
  /** What the main thread learns on opening the task, such as the port that was bound. */
  readonly opened: Opened;
  close(): void;
}
