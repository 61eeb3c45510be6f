export type { Labels, Measurement, MeasurementOptions } from './measurement.js';
export { MeasurementSet } from './measurement-set.js';
export type { Notify } from './publisher.js';
export { type ReportTerms, storedTerms } from './session-history.js';
export type { MeasurementTraits } from './status.js';
