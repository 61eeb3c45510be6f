export {
  packetRateOf,
  type BurstPattern,
  type CapacityPlan,
  planTests,
  type CapacityTarget,
  type CapacityTestName,
} from './capacity/plan.js';
export { Sprt } from './capacity/sprt.js';
export { type TrialEvidence, marksIn, CapacityTrial } from './capacity/trial.js';
export {
  describeTarget,
  judgePath,
  judgeTest,
  looksRateLimited,
  type CapacityTestResult,
  testTitles,
  type CapacityVerdict,
} from './capacity/verdict.js';
export { compareMethods, type MethodResult, type ReplayOptions } from './replay/compare-methods.js';
export type { TracedProbe } from './replay/trace-network.js';
export { parseTrace, TraceError, traceLine } from './trace.js';
