/** A duration, or a time since the start of a trace or a transfer. */
export type ElapsedSeconds = number;
