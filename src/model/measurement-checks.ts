import type { Refuse } from './config-list.js';
import type { LabelConfig, ThresholdsConfig } from './generated/types.js';

/** The labels that the agent or Prometheus sets. */
const reservedLabels = [
  ...['session', 'protocol', 'peer', 'family', 'source_node', 'peer_node', 'member'],
  ...['le', 'direction', 'job', 'instance'],
];

/**
 * Refuses reserved label names. `jsonName` is the list's name, which has a prefix where the list
 * augments another module.
 */
export function checkLabels(
  labels: readonly LabelConfig[] = [],
  refuse: Refuse,
  jsonName = 'label',
): void {
  for (const { name } of labels) {
    if (!reservedLabels.includes(name) && !name.startsWith('__')) continue;
    refuse(
      `the label name ${name} is reserved: choose one that does not begin with __ ` +
        `and is none of ${reservedLabels.join(', ')}`,
      [jsonName, name],
    );
  }
}

/** What a kind of session can measure in each direction by itself. */
export type OneWayFigures = 'nothing' | 'delay' | 'delay and loss';

export function checkThresholds(
  thresholds: ThresholdsConfig = {},
  oneWay: OneWayFigures,
  refuse: Refuse,
  jsonName = 'thresholds',
): void {
  for (const metric of ['loss-ratio', 'delay', 'delay-variation'] as const) {
    const threshold = thresholds[metric];
    if (!threshold) continue;
    const { raise, clear = 0, direction = 'round-trip' } = threshold;
    const refuseLeaf = (leaf: string, message: string): never =>
      refuse(message, jsonName, metric, leaf);

    if (Number(raise) < 0) refuseLeaf('raise', 'raise must be zero or more');
    if (Number(clear) < 0 || Number(clear) > Number(raise)) {
      refuseLeaf('clear', `clear must lie between 0 and raise, which is ${raise}`);
    }
    if (direction === 'round-trip') continue;
    if (oneWay === 'nothing') {
      refuseLeaf('direction', 'a probe measures only the round trip: remove direction');
    }
    if (oneWay === 'delay' && metric === 'loss-ratio') {
      refuseLeaf('direction', `${direction} loss is known only with stateful-reflector: set it`);
    }
  }
}
