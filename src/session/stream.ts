// The model's `stream` grouping in the engine's terms.
import type { Schedule, Stream } from '../engine/index.js';
import type {
  EcnCodepoint,
  MeasurementSettings,
  StreamSettings,
} from '../model/generated/types.js';
import { registeredStream, type PacketTraits } from '../model/stream-checks.js';
import type { EffectiveStream } from '../stats/index.js';

/** The values of the ECN field (RFC 3168 section 5). */
export const ecnBits: Record<EcnCodepoint, number> = { 'not-ect': 0, ect1: 1, ect0: 2 };

const defaultSpacingSeconds = 0.1;

/** The schedule, count and marking of a session's packets. Throws if its pm-indexes do not fit. */
export function streamOf(
  settings: StreamSettings & Pick<MeasurementSettings, 'loss-timeout'>,
  traits: PacketTraits,
): Omit<Stream, 'peer' | 'format'> {
  // fill-mode and loss-timeout have defaults, which must not conflict with a registry entry.
  const { 'fill-mode': fill, 'loss-timeout': lossTimeout, ...leaves } = settings;
  const answer = registeredStream(leaves, traits);
  if ('refusal' in answer) throw new Error(answer.refusal);
  const { stream } = answer;
  return {
    schedule: scheduleOf(stream, stream.lossTimeoutSeconds ?? Number(lossTimeout)),
    count: settings['number-of-packets'],
    spread: stream.startWindowSeconds,
    padding: stream.paddingLength,
    fill: stream.fillMode ?? fill,
    dscp: stream.dscp,
    omitsFlowLabel: settings['pm-index'].length > 0,
  };
}

/** The mean time between a stream's packets while no replies come. */
export function spacingSecondsOf(schedule: Schedule): number {
  if (schedule.kind === 'periodic') return schedule.interval;
  if (schedule.kind === 'poisson') return schedule.meanInterval;
  if (schedule.kind === 'send-on-receive') return Math.max(schedule.interval, schedule.timeout);
  throw new Error(`a session has no ${schedule.kind} schedule`);
}

function scheduleOf(stream: EffectiveStream, timeoutSeconds: number): Schedule {
  const {
    lambdaSeconds: lambda,
    maxIntervalSeconds: maxInterval,
    periodicIntervalSeconds: interval = defaultSpacingSeconds,
  } = stream;
  if (lambda !== undefined) return { kind: 'poisson', meanInterval: lambda, maxInterval };
  if (stream.sendOnReceive || interval === 0) {
    return { kind: 'send-on-receive', interval, timeout: timeoutSeconds };
  }
  return { kind: 'periodic', interval };
}

/** The measurement settings that hold for a whole run, so that a change to any begins a new run. */
export const settingsOfRun = (settings: MeasurementSettings): unknown[] => [
  settings['measurement-interval'],
  settings['loss-timeout'],
  settings['assume-synchronized'],
  settings['loss-detection'],
];
