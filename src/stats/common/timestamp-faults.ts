// Why a reply gives no delay, or only a part of its delays.

/** The history stores a fault as its index in this list, so new faults go at the end. */
export const timestampFaults = [
  'invalid',
  'negative-dwell',
  'excessive-dwell',
  'offset-jump',
  'local-step',
  'unset',
  'far-off',
] as const;

export type TimestampFault = (typeof timestampFaults)[number];

const explanations: Record<TimestampFault, string> = {
  invalid:
    "delays are discarded because the reflector's timestamps are marked as PTP but hold more " +
    'than a second of nanoseconds, as NTP timestamps would',
  'negative-dwell':
    "delays are discarded because the reflector's timestamps say that replies left before " +
    'their probes arrived',
  'excessive-dwell':
    "delays are discarded because the reflector's timestamps say that it held probes for longer " +
    'than the whole round trip took',
  'offset-jump':
    "one-way delays are discarded because the peer's timestamps jump from one packet to the " +
    'next, as when its clock is set',
  'local-step':
    "delays are discarded because this host's clock was set between the timestamps of a probe",
  unset:
    'there is no one-way delay, and the round trip includes the time in the reflector, because ' +
    'the reflector leaves a timestamp zero',
  'far-off':
    "there is no one-way delay because the peer's timestamps are more than a day from this " +
    "host's clock",
};

export const explainTimestampFault = (fault: TimestampFault): string => explanations[fault];

/** Of two faults in one span of time, the one to report: the earlier in `timestampFaults`. */
export function graverFault(
  a: TimestampFault | undefined,
  b: TimestampFault | undefined,
): TimestampFault | undefined {
  if (a === undefined || b === undefined || a === b) return a ?? b;
  return timestampFaults.indexOf(a) < timestampFaults.indexOf(b) ? a : b;
}
