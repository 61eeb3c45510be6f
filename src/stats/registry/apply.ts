// Derives a stream's parameters from the registry entries (RFC 8912) that a session names. Each
// check returns the reason for a refusal, or undefined.
import {
  isOneWayEntry,
  type RegisteredStream,
  registry,
  registryEntriesOf,
  type RegistryEntry,
} from './entries.js';

/** The YANG leaves that the operator set, without defaults. */
export interface StreamLeaves {
  readonly periodicIntervalSeconds?: number;
  readonly lambdaSeconds?: number;
  readonly maxIntervalSeconds?: number;
  readonly paddingLength?: number;
  readonly dscp?: number;
  readonly fillMode?: 'zero' | 'random';
  readonly lossTimeoutSeconds?: number;
}

export interface ConfiguredStream extends StreamLeaves {
  /** Absent for packets that no entry of the registry describes. */
  readonly probe?: 'two-way' | 'one-way' | 'dns' | 'icmp';
  /** The octets of a test packet's UDP payload that are not padding. */
  readonly unpaddedLength?: number;
  readonly statefulReflector?: boolean;
}

/** The configured leaves, and the leaves that the entries fix. Defaults apply to the rest. */
export interface EffectiveStream extends StreamLeaves {
  /** Send no probe until the previous probe is answered or timed out (RFC 8912 section 9.3.2). */
  readonly sendOnReceive?: boolean;
  /** Start at a random time within this window (dT of RFC 3432). */
  readonly startWindowSeconds?: number;
}

export type RegistryAnswer = { readonly stream: EffectiveStream } | { readonly refusal: string };

const leafNames: Record<keyof StreamLeaves, string> = {
  periodicIntervalSeconds: 'periodic-interval',
  lambdaSeconds: 'lambda',
  maxIntervalSeconds: 'max-interval',
  paddingLength: 'padding-length',
  dscp: 'test-packet-dscp',
  fillMode: 'fill-mode',
  lossTimeoutSeconds: 'loss-timeout',
};

const probeNames = { udp: 'a TWAMP or STAMP session', dns: 'a dns probe', icmp: 'an icmp probe' };

/** A Poisson stream's mean interval, if neither the registry nor the operator sets it. */
const defaultLambdaSeconds = 1;

/** The stream that a list of registry entries asks for, or why it cannot be sent as configured. */
export function applyRegistry(
  pmIndexes: readonly number[],
  configured: ConfiguredStream,
): RegistryAnswer {
  const unknown = pmIndexes.find((pmIndex) => !registry[pmIndex - 1]);
  if (unknown !== undefined) {
    return { refusal: `pm-index ${unknown} is not supported: use an entry from 1 to 21` };
  }
  const entries = registryEntriesOf({ pmIndexes });
  const [first] = entries;
  if (!first) return { stream: configured };

  const fixed = fixedLeaves(first.stream, configured);
  const refusal =
    checkSameStream(first, entries) ??
    entries.map((entry) => checkProbeType(entry, configured)).find(Boolean) ??
    checkSchedule(first, configured) ??
    checkFixedLeaves(first, fixed, configured);
  if (refusal !== undefined) return { refusal };

  const { schedule, startWindowSeconds } = first.stream;
  const lambdaSeconds =
    schedule === 'poisson' ? (configured.lambdaSeconds ?? defaultLambdaSeconds) : undefined;
  const sendOnReceive = schedule === 'send-on-receive';
  return { stream: { ...configured, lambdaSeconds, ...fixed, sendOnReceive, startWindowSeconds } };
}

function fixedLeaves(stream: RegisteredStream, configured: ConfiguredStream): StreamLeaves {
  const {
    probe,
    schedule,
    intervalSeconds,
    maxIntervalSeconds,
    payloadOctets,
    lossTimeoutSeconds,
  } = stream;
  const unpadded = probe === 'udp' ? (configured.unpaddedLength ?? 0) : 0;
  return {
    ...(schedule === 'periodic' && { periodicIntervalSeconds: intervalSeconds }),
    ...(schedule === 'poisson' &&
      intervalSeconds !== undefined && { lambdaSeconds: intervalSeconds, maxIntervalSeconds }),
    ...(payloadOctets !== undefined && { paddingLength: payloadOctets - unpadded }),
    ...(probe === 'icmp' && { fillMode: 'random' }),
    dscp: 0,
    lossTimeoutSeconds,
  };
}

function checkSameStream(first: RegistryEntry, entries: RegistryEntry[]): string | undefined {
  const other = entries.find(({ stream }) => stream !== first.stream);
  return (
    other &&
    `pm-index ${first.pmIndex} and ${other.pmIndex} need different streams (RFC 8912 sections ` +
      `${first.stream.section} and ${other.stream.section}): give each its own session`
  );
}

function checkProbeType(entry: RegistryEntry, configured: ConfiguredStream): string | undefined {
  const { probe, unpaddedLength = 0 } = configured;
  const { probe: needed, payloadOctets = Infinity } = entry.stream;
  const subject = `pm-index ${entry.pmIndex}`;
  const fits =
    needed === 'udp'
      ? probe === 'two-way' || (probe === 'one-way' && isOneWayEntry(entry))
      : probe === needed;
  if (!fits) return `${subject} needs ${probeNames[needed]}`;
  if (entry.metric === 'OWLoss' && probe === 'two-way' && !configured.statefulReflector) {
    return `${subject} is one-way loss, which only a stateful reflector shows: set stateful-reflector`;
  }
  if (needed === 'udp' && unpaddedLength > payloadOctets) {
    return (
      `${subject} fixes the UDP payload at ${payloadOctets} octets, and these packets have ` +
      `${unpaddedLength} without padding: use a mode or extensions that take fewer`
    );
  }
  return undefined;
}

function checkSchedule(entry: RegistryEntry, configured: StreamLeaves): string | undefined {
  const { schedule } = entry.stream;
  const foreign: (keyof StreamLeaves)[] =
    schedule === 'poisson' ? ['periodicIntervalSeconds'] : ['lambdaSeconds', 'maxIntervalSeconds'];
  const leaf = foreign.find((name) => configured[name] !== undefined);
  const kind = schedule === 'poisson' ? 'Poisson' : schedule;
  return leaf && `pm-index ${entry.pmIndex} needs a ${kind} stream: remove ${leafNames[leaf]}`;
}

function checkFixedLeaves(
  entry: RegistryEntry,
  fixed: StreamLeaves,
  configured: StreamLeaves,
): string | undefined {
  const leaves = Object.keys(fixed) as (keyof StreamLeaves)[];
  const leaf = leaves.find((name) => (configured[name] ?? fixed[name]) !== fixed[name]);
  return (
    leaf &&
    `pm-index ${entry.pmIndex} fixes ${leafNames[leaf]} at ${fixed[leaf]}, but it is set to ` +
      `${configured[leaf]}: remove it or make it ${fixed[leaf]}`
  );
}
