import { entriesOf, second, type Settings, type Stream } from '../../stats/index.js';
import type { MeasurementSettings } from '../generated/types.js';

const nanoseconds = (seconds: string | number): number => Math.round(Number(seconds) * second);

/** The model's settings in the Recorder's terms. A registry entry brings its own loss timeout. */
export function recorderSettings(settings: MeasurementSettings, stream: Stream): Settings {
  const detection = settings['loss-detection'];
  const [entry] = entriesOf(stream);
  return {
    interval: nanoseconds(settings['measurement-interval']),
    lossTimeout: nanoseconds(entry?.stream.lossTimeout ?? settings['loss-timeout']),
    assumeSynchronized: settings['assume-synchronized'],
    percentiles: settings.percentile.map(Number).sort((a, b) => a - b),
    timer: detection.timer,
    minTimeout: nanoseconds(detection['min-timeout']),
    missedProbes: detection['missed-probes'],
  };
}
