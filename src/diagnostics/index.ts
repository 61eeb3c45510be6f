export {
  packetRateOf,
  type Pattern,
  type Plan,
  planTests,
  type Target,
  type TestName,
} from './capacity/plan.js';
export { Sprt } from './capacity/sprt.js';
export { type Evidence, marksIn, Trial } from './capacity/trial.js';
export {
  describeTarget,
  judgePath,
  judgeTest,
  looksRateLimited,
  type TestResult,
  testTitles,
  type Verdict,
} from './capacity/verdict.js';
export { compareMethods, type MethodResult, type ReplayOptions } from './replay/compare.js';
export { parseTrace, type TracedProbe, TraceError, traceLine } from './trace.js';
