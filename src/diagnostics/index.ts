export {
  capacityCaps,
  packetRateOf,
  type BurstPattern,
  type CapacityPlan,
  planTests,
  type CapacityTarget,
  type CapacityTestName,
} from './capacity/plan.js';
export { Sprt } from './capacity/sprt.js';
export { marksIn, type Trial, type TrialEvidence } from './capacity/evidence.js';
export { OverloadTrial } from './capacity/overload-trial.js';
export { CapacityTrial } from './capacity/trial.js';
export {
  describeLoad,
  describeTarget,
  judgePath,
  judgeRoundTrip,
  judgeTest,
  looksRateLimited,
  mtuFailure,
  mtuNotShown,
  type CapacityTestResult,
  testTitles,
  type CapacityVerdict,
} from './capacity/verdict.js';
export {
  compareMethods,
  compareOverWholeTrace,
  type MethodResult,
  type ReplayOptions,
} from './replay/compare-methods.js';
export { findEpisodes, type TraceEpisode, type TracedProbe } from './replay/episodes.js';
export { parseTrace, TraceError, traceLine } from './trace.js';
