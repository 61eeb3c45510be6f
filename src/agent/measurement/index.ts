export type { Notify } from './announcer.js';
export type { Labels, Measurement, MeasurementOptions } from './measurement.js';
export { Measurements } from './measurements.js';
