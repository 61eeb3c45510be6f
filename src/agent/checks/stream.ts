import type { MeasurementConfig, StreamConfig } from '../generated/types.js';
import { registeredStream, type Probing } from '../session/stream.js';
import type { Refuse } from './refusal.js';

type Spacing = Pick<StreamConfig, 'periodic-interval' | 'lambda' | 'max-interval'>;

/** RFC 8912's ICMP stream alone may have no interval, as each packet waits for a reply. */
export function checkSpacing(stream: Spacing, refuse: Refuse, mayBeZero = false): void {
  for (const leaf of ['periodic-interval', 'lambda', 'max-interval'] as const) {
    const seconds = Number(stream[leaf] ?? 1);
    if (seconds > 0 || (seconds === 0 && mayBeZero && leaf === 'periodic-interval')) continue;
    refuse(`${leaf} is ${stream[leaf]}: give a number of seconds above zero, such as 0.1`, leaf);
  }
}

export function checkStream(
  stream: StreamConfig & MeasurementConfig,
  probing: Probing,
  refuse: Refuse,
): void {
  checkSpacing(stream, refuse, probing.probe === 'icmp');
  if (stream['number-of-packets'] === 0) {
    refuse(
      'number-of-packets is 0: give 1 or more, or leave it out to send until removed',
      'number-of-packets',
    );
  }
  if (!stream['pm-index']) return;
  const answer = registeredStream(stream, probing);
  if ('refusal' in answer) refuse(answer.refusal, 'pm-index');
}
