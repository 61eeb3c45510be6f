// The parts of twamp-agent.yang's results that are shown, as RFC 7951 writes them.

export type Status =
  'pending' | 'running' | 'no-replies' | 'unreachable' | 'finished' | 'stopped' | 'failed';

export interface Direction {
  'lost-packets'?: string;
  'loss-ratio'?: string;
  'duplicate-packets'?: string;
  'reordered-packets'?: string;
  hops?: number;
  delay?: Partial<Record<'min' | 'max' | 'p50' | 'p95' | 'p99', string>>;
  pdv?: { p99?: string };
}

export interface Summary {
  'start-time'?: string;
  'end-time'?: string;
  'timestamp-source'?: string;
  synchronized?: boolean;
  'sent-packets'?: string;
  'skipped-packets'?: string;
  'host-dropped-packets'?: string;
  'unattributed-lost-packets'?: string;
  'round-trip'?: Direction;
  forward?: Direction;
  reverse?: Direction;
}

export interface Results {
  status?: Status;
  'last-error'?: string;
  'crossed-threshold'?: string[];
  total?: Summary;
  latest?: Summary;
}

/** A value that was not measured stays absent. */
export const numberOf = (value: string | number | undefined): number | undefined =>
  value === undefined ? undefined : Number(value);
