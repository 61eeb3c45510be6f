// Compares the two loss-detection timers on seeded traces. It simulates time, so any machine gives
// the same table: node_modules/.bin/esbuild bench/timers.ts --bundle --platform=node | node
import { seededRandom } from '../test/support/random.js';
import { ms, simulate } from '../test/support/simulated-path.js';

const spacing = 10;
const count = 360_000;
const loss = 0.01;
/** Once a minute the path is cut for two seconds. */
const cutEvery = 6000;
const cutFor = 200;

/** Each gives the queueing delay that a probe meets on top of 20 ms, in milliseconds. */
const traces = {
  steady: (random) => () => 0.2 * random(),
  // A queue that wanders, and a heavy tail of single slow packets.
  jittery: (random) => {
    let queue = 0;
    return () => (queue = Math.max(0, queue + 16 * (random() - 0.53))) + 2 / random() ** 0.4 - 2;
  },
  // About every two seconds the link stalls for up to 250 ms, then delivers all that it held.
  spiky: (random) => {
    let stall = 0;
    return () => (stall = Math.max(stall - spacing, random() < 0.005 ? 250 * random() : 0));
  },
};

const isCut = (probe) => probe % cutEvery >= cutEvery - cutFor;
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

function run(trace, timer, floor) {
  const random = seededRandom(8985);
  const queueing = trace(random);
  const { total, verdicts } = simulate({
    count,
    spacing,
    batch: 5,
    forward: (probe) => [10 + queueing()].filter(() => random() >= loss && !isCut(probe)),
    settings: { timer, minTimeoutNs: floor * ms },
  });
  const alarms = verdicts.filter(({ isAnswering }) => !isAnswering);
  // The alarm that is in force when a cut ends is the one that saw it.
  const cutEnds = Array.from({ length: count / cutEvery }, (_, n) => (n + 1) * cutEvery * spacing);
  const detections = cutEnds.flatMap((end) => {
    const { time, isAnswering } = verdicts.findLast(({ time }) => time <= end);
    return isAnswering ? [] : [Math.max(time - (end - cutFor * spacing), 0)];
  });
  return {
    'wrong suspicions': total.counts.falseSuspicions,
    'false alarms': alarms.length - detections.length,
    'cuts seen': detections.length,
    'mean ms to see one': Math.round(mean(detections)),
    'worst ms': Math.max(...detections),
  };
}

const rows = [];
for (const floor of [100, 1]) {
  for (const [name, trace] of Object.entries(traces)) {
    for (const timer of ['rfc6298', 'peak-hopper']) {
      rows.push({ 'floor ms': floor, trace: name, timer, ...run(trace, timer, floor) });
    }
  }
}
console.table(rows);
