// The model's STREAM in the terms of the engine and of the metrics registry.
import type { Schedule, Stream } from '../../engine/index.js';
import {
  applyRegistry,
  type ConfiguredStream,
  type EffectiveStream,
  type RegistryAnswer,
} from '../../stats/index.js';
import type {
  EcnCodepoint,
  MeasurementConfig,
  MeasurementSettings,
  StreamConfig,
  StreamSettings,
} from '../generated/types.js';

/** What kind of packets a stream has, which decides the registry entries that fit it. */
export type Probing = Pick<ConfiguredStream, 'probe' | 'unpaddedLength' | 'statefulReflector'>;

/** RFC 3168 section 5. */
export const ecnBits: Record<EcnCodepoint, number> = { 'not-ect': 0, ect1: 1, ect0: 2 };

const usualInterval = 0.1;

const numberOf = (decimal: string | undefined): number | undefined =>
  decimal === undefined ? undefined : Number(decimal);

/** The stream that stored leaves and their pm-indexes make together, or why they make none. */
export function registeredStream(
  config: StreamConfig & Pick<MeasurementConfig, 'loss-timeout'>,
  probing: Probing,
): RegistryAnswer {
  return applyRegistry(config['pm-index'] ?? [], {
    ...probing,
    periodicInterval: numberOf(config['periodic-interval']),
    lambda: numberOf(config.lambda),
    maxInterval: numberOf(config['max-interval']),
    paddingLength: config['padding-length'],
    dscp: config['test-packet-dscp'],
    fillMode: config['fill-mode'],
    lossTimeout: numberOf(config['loss-timeout']),
  });
}

/** Throws if the pm-indexes do not fit the stream. */
export function streamOf(
  settings: StreamSettings & Pick<MeasurementSettings, 'loss-timeout'>,
  probing: Probing,
): Omit<Stream, 'peer' | 'format'> {
  // These have defaults, over which a registry entry wins.
  const { 'fill-mode': fill, 'loss-timeout': lossTimeout, ...leaves } = settings;
  const answer = registeredStream(leaves, probing);
  if ('refusal' in answer) throw new Error(answer.refusal);
  const { stream } = answer;
  return {
    schedule: scheduleOf(stream, stream.lossTimeout ?? Number(lossTimeout)),
    count: settings['number-of-packets'],
    spread: stream.startWindow,
    padding: stream.paddingLength,
    fill: stream.fillMode ?? fill,
    dscp: stream.dscp,
  };
}

function scheduleOf(stream: EffectiveStream, timeout: number): Schedule {
  const { lambda, maxInterval, periodicInterval: interval = usualInterval } = stream;
  if (lambda !== undefined) return { kind: 'poisson', meanInterval: lambda, maxInterval };
  if (stream.sendOnReceive || interval === 0) return { kind: 'send-on-receive', interval, timeout };
  return { kind: 'periodic', interval };
}

/** The measurement settings that hold for a whole run, so that a change needs a new one. */
export const settingsOfRun = (settings: MeasurementSettings): unknown[] => [
  settings['measurement-interval'],
  settings['loss-timeout'],
  settings['assume-synchronized'],
  settings['loss-detection'],
];
