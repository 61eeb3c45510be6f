import { applyRegistry, type ConfiguredStream, type RegistryAnswer } from '../stats/index.js';
import type { Refuse } from './config-list.js';
import type { MeasurementConfig, StreamConfig } from './generated/types.js';

/** What packets a stream has, which decides the registry entries that fit it. */
export interface PacketTraits extends Pick<
  ConfiguredStream,
  'probe' | 'unpaddedLength' | 'statefulReflector'
> {
  /** A periodic-interval of 0 is allowed, and sends each packet when the last is answered. */
  readonly allowsZeroSpacing?: boolean;
}

const numberOf = (decimal: string | undefined): number | undefined =>
  decimal === undefined ? undefined : Number(decimal);

/** The stream that the leaves and their registry entries (RFC 8912) give, or why they conflict. */
export function registeredStream(
  config: StreamConfig & Pick<MeasurementConfig, 'loss-timeout'>,
  traits: PacketTraits,
): RegistryAnswer {
  return applyRegistry(config['pm-index'] ?? [], {
    ...traits,
    periodicIntervalSeconds: numberOf(config['periodic-interval']),
    lambdaSeconds: numberOf(config.lambda),
    maxIntervalSeconds: numberOf(config['max-interval']),
    paddingLength: config['padding-length'],
    dscp: config['test-packet-dscp'],
    fillMode: config['fill-mode'],
    lossTimeoutSeconds: numberOf(config['loss-timeout']),
  });
}

type Spacing = Pick<StreamConfig, 'periodic-interval' | 'lambda' | 'max-interval'>;

/** Refuses a time between packets that is not above zero. `mayBeZero` exempts periodic-interval. */
export function checkSpacing(stream: Spacing, refuse: Refuse, mayBeZero = false): void {
  for (const leaf of ['periodic-interval', 'lambda', 'max-interval'] as const) {
    const seconds = Number(stream[leaf] ?? 1);
    if (seconds > 0 || (seconds === 0 && mayBeZero && leaf === 'periodic-interval')) continue;
    refuse(`${leaf} is ${stream[leaf]}: give a number of seconds above zero, such as 0.1`, leaf);
  }
}

export function checkStream(
  stream: StreamConfig & MeasurementConfig,
  traits: PacketTraits,
  refuse: Refuse,
): void {
  checkSpacing(stream, refuse, traits.allowsZeroSpacing);
  if (stream['number-of-packets'] === 0) {
    refuse(
      'number-of-packets is 0: give 1 or more, or leave it out to send until removed',
      'number-of-packets',
    );
  }
  if (!stream['pm-index']) return;
  const answer = registeredStream(stream, traits);
  if ('refusal' in answer) refuse(answer.refusal, 'pm-index');
}
