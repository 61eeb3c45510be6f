import type { TimestampSource } from './probe-sink.js';
import type { Sample } from './sample.js';
import type { Tally } from './tally.js';

/** One probe, from its sending until it is settled. */
export class Probe {
  /** Its place in sending order. */
  index = 0;
  /** Its sequence number, which here never wraps. */
  sequence = 0;
  sentAt = NaN;
  /** The time since the probe before it was due. */
  spacing = NaN;
  t1Seconds = 0;
  t1Nanos = 0;
  /** Where T1 was taken. */
  source: TimestampSource = 'user';
  /** What its first timely reply measured. */
  sample: Sample | undefined;
  /** A reply came, but after the loss timeout. */
  late = false;
  /** This host's clock was set while it was in flight. */
  stepped = false;
  /** When the adaptive timer gives it up. */
  expiresAt = Infinity;
  suspected = false;
  /** The place in arrival order of the first reply to a later probe; 0 while there is none. */
  overtakenAt = 0;
  /** Its place in the order of arrival at a stateful reflector. */
  position = -1;
  /** Its reordering extent on the way there, and the index of the last probe that overtook it. */
  forwardExtent = 0;
  overtakenBy = -1;

  /** The `Recorder` fills in everything down to T1. */
  constructor(readonly interval: Tally) {}
}
