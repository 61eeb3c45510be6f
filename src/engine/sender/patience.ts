import type { Urgency } from '../../socket/index.js';
import type { Schedule } from './stream.js';

/** Larger replies could overflow the queue of a socket that is not read at once. */
const longestSmallPacket = 1500;

/** Replies keep the kernel's time of their arrival, so reading them later makes no figure worse. */
export interface Patience {
  readonly alone: Urgency;
  /** Among thousands of streams. */
  readonly inCrowd: Urgency;
  /** Its events are so few that they can leave in fewer batches. */
  readonly isSlow: boolean;
}

const none: Patience = { alone: 'prompt', inCrowd: 'prompt', isSlow: false };

/** By the longest mean gap between packets that each is for, in seconds. */
const byGap: readonly [number, Patience][] = [
  [0.009, none],
  // The next probe soon wakes the thread anyway.
  [0.099, { alone: 'lazy', inCrowd: 'lazy', isSlow: false }],
  [0.2, { alone: 'lazy', inCrowd: 'resting', isSlow: true }],
  // A rest gathers several replies.
  [0.5, { alone: 'prompt', inCrowd: 'resting', isSlow: true }],
  [Infinity, { alone: 'prompt', inCrowd: 'prompt', isSlow: true }],
];

export function patienceOf(schedule: Schedule, packetLength: number): Patience {
  if (packetLength > longestSmallPacket) return none;
  if (schedule.kind !== 'periodic' && schedule.kind !== 'poisson') return none;
  const gap = schedule.kind === 'periodic' ? schedule.interval : schedule.meanInterval;
  return byGap.find(([longest]) => gap <= longest)?.[1] ?? none;
}
