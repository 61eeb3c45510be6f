export const unset = -1;

/** A reusable timer on the monotonic clock. Its numbers are the pacer's, and begin as `unset`. */
export interface Alarm {
  ticket: number;
  tick: number;
  ring(): void;
  /** Reads what `ring` will need into the processor's caches. The number means nothing. */
  prefetch?(): number;
}

export const alarmOf = (ring: () => void): Alarm => ({ ticket: unset, tick: unset, ring });
