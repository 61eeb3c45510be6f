export { measuredPaths, packBasis } from './basis.js';
export { Coverage, type PackedCoverage } from './coverage.js';
export * from './stretches.js';
export { type StoredFigures, MergedSummary } from './merged-summary.js';
