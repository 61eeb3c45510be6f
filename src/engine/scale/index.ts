// All tuning for thousands of sessions. Each piece extends a plain class that works without it, and
// is put in its place by engine.ts or packet-loop.ts. A piece belongs here only if it saves 5% of
// the processor time or the memory of 10,000 sessions; docs/architecture.md has the method. The
// object pools are in stats/common/object-pool.ts, because `stats` imports no other layer.
export { BatchingDispatcher, deliverHeldEvents } from './batching-dispatcher.js';
export { ScaledSenderTask, type ScaleContext } from './scaled-sender.js';
export { scaleThresholds } from './thresholds.js';
export { Ticks } from './ticks.js';
