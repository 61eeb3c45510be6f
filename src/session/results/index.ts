export type { Labels, Measurement, MeasurementOptions } from './measurement.js';
export { Measurements } from './measurements.js';
export type { Notify } from './publisher.js';
export type { MeasurementTraits } from './status.js';
