import {
  blankReply,
  StreamTotals,
  type ProbeRecord,
  type ProbeSink,
  Recorder,
  type Reply,
  type AnalysisSettings,
  type StreamProfile,
  type Summary,
  Timeline,
} from '../../src/stats/index.js';

export const ms = 1e6;

export const usualSettings: AnalysisSettings = {
  intervalNs: 10_000 * ms,
  lossTimeoutNs: 3000 * ms,
  assumeSynchronized: false,
  percentiles: [],
  timer: 'peak-hopper',
  minTimeoutNs: 100 * ms,
  missedProbes: 5,
  severeLossPercent: 50,
};

/** The delay of each copy of a packet, in milliseconds: none if it is lost. */
type Copies = number | number[];

/** All times are milliseconds since the first probe. */
export interface Scenario {
  count: number;
  spacing?: number;
  forward?: (probe: number) => Copies;
  reverse?: (probe: number, copy: number) => Copies;
  dwell?: number;
  firstSequence?: number;
  /** The number of the reflector's nth reply. */
  number?: (nth: number, probe: number) => number;
  /** What each wall clock is ahead by. */
  localClock?: (time: number) => number;
  reflectorClock?: (time: number) => number;
  startSeconds?: number;
  /** Changes to a reply; `earlier` is the one that the reflector sent before it. */
  amend?: (reply: Reply, probe: number, earlier: Reply | undefined) => Partial<Reply>;
  /** Further events, by their time. */
  events?: [number, (sink: ProbeSink, at: number) => void][];
  batch?: number;
  endAt?: number;
  afterBatch?: (time: number) => void;
}

type Event = [time: number, deliver: (sink: ProbeSink, at: number) => void];

/** The monotonic clock starts anywhere. */
const boot = 5000 * ms;
const usualStartSeconds = 1_800_000_000;

/** This host's clocks in a simulation. `play` moves them, so one stream follows another. */
export const simulatedClocks = {
  elapsedMs: 0,
  /** What the wall clock has been set ahead by. */
  stepMs: 0,
  /** Called as time passes, as a timer would be. */
  tick: () => {},
  monotonicNs: () => boot + Math.round(simulatedClocks.elapsedMs * ms),
  wallMs: () => usualStartSeconds * 1000 + simulatedClocks.elapsedMs + simulatedClocks.stepMs,
  reset: (tick = () => {}) => Object.assign(simulatedClocks, { elapsedMs: 0, stepMs: 0, tick }),
};

/** Lets time pass without a stream. */
export function elapse(durationMs: number) {
  const endMs = simulatedClocks.elapsedMs + durationMs;
  while (simulatedClocks.elapsedMs < endMs) {
    simulatedClocks.elapsedMs = Math.min(simulatedClocks.elapsedMs + 250, endMs);
    simulatedClocks.tick();
  }
}

/** Feeds a sink what the engine would report of a path, in batches, waking it only when it asks. */
export function play(sink: ProbeSink, scenario: Scenario) {
  const { batch = 25, endAt = Infinity } = scenario;
  const startMs = simulatedClocks.elapsedMs;
  const atOf = (time: number) => boot + Math.round((startMs + time) * ms);
  const events = eventsOf(scenario).sort(([a], [b]) => a - b);
  let next = 0;
  let wanted = Infinity;
  let time = 0;
  while ((next < events.length || sink.inFlight > 0) && time < endAt) {
    time += batch;
    simulatedClocks.elapsedMs = startMs + time;
    simulatedClocks.tick();
    for (; next < events.length && events[next][0] <= time; next++) {
      events[next][1](sink, atOf(events[next][0]));
      wanted = 0;
    }
    if (wanted <= atOf(time)) wanted = sink.advance(atOf(time));
    scenario.afterBatch?.(time);
  }
  sink.ended(atOf(time));
}

/** Plays a scenario into a new Recorder, and returns what it reported: packets too, up to 1,000. */
export function simulate(
  scenario: Scenario & {
    stream?: StreamProfile;
    settings?: Partial<AnalysisSettings>;
    watch?: (totals: StreamTotals) => void;
  },
) {
  const totals = new StreamTotals(scenario.stream ?? { stateful: true }, {
    ...usualSettings,
    ...scenario.settings,
  });
  const intervals: Summary[] = [];
  const replies: ProbeRecord[] = [];
  const records: ProbeRecord[] = [];
  const verdicts: { time: number; isAnswering: boolean; cause?: string }[] = [];
  const closedAt: number[] = [];
  let time = scenario.batch ?? 25;
  const isShort = scenario.count <= 1000;
  simulatedClocks.reset();
  const timeline = Timeline.ofOneStream(totals, {
    intervalClosed: (summary) => closedAt.push(time) && intervals.push(summary),
  });
  const listener = {
    replied: isShort ? (record) => replies.push(record) : undefined,
    settled: isShort ? (record) => records.push(record) : undefined,
    livenessChanged: (silent, cause) => verdicts.push({ time, isAnswering: !silent, cause }),
  };
  play(new Recorder(totals, listener, timeline), {
    ...scenario,
    afterBatch: (ended) => {
      time = ended + (scenario.batch ?? 25);
      scenario.watch?.(totals);
    },
  });
  const { counters } = totals;
  return { total: timeline.total(), intervals, closedAt, replies, records, verdicts, counters };
}

function eventsOf(scenario: Scenario): Event[] {
  const { count, spacing = 10, firstSequence = 0, dwell = 0.05 } = scenario;
  const { forward = () => 10, reverse = () => 10, number = (nth) => nth } = scenario;
  const offsetMs = simulatedClocks.elapsedMs + simulatedClocks.stepMs;
  const wall = (time: number, clock?: (time: number) => number): [number, number] => {
    const nanos = Math.round((offsetMs + time) * ms) + Math.round((clock?.(time) ?? 0) * ms);
    const seconds = Math.floor(nanos / 1e9);
    return [(scenario.startSeconds ?? usualStartSeconds) + seconds, nanos - seconds * 1e9];
  };
  const local = (time: number) => wall(time, scenario.localClock);
  const events: Event[] = [[0, (sink, at) => sink.started(at, ...local(0))]];
  const reflections = [];

  for (let probe = 0; probe < count; probe++) {
    const time = probe * spacing;
    const sequence = (firstSequence + probe) >>> 0;
    events.push([time, (sink, at) => sink.sent(sequence, at, ...local(time))]);
    events.push([time, (sink) => sink.transmitted(sequence, ...local(time), 'kernel')]);
    for (const [copy, delay] of [forward(probe)].flat().entries()) {
      reflections.push({ probe, copy, sequence, time: time + delay });
    }
  }

  let earlier: Reply | undefined;
  reflections.sort((a, b) => a.time - b.time);
  for (const [nth, { probe, copy, sequence, time }] of reflections.entries()) {
    const [t2Seconds, t2Nanos] = wall(time, scenario.reflectorClock);
    const [t3Seconds, t3Nanos] = wall(time + dwell, scenario.reflectorClock);
    const reflectorSequence = number(nth, probe) >>> 0;
    const stamps = { t2Seconds, t2Nanos, t3Seconds, t3Nanos, t4Source: 'kernel' as const };
    const sent = Object.assign(blankReply(), stamps, {
      sequence,
      reflectorSequence,
      synchronized: true,
    });
    const changes = scenario.amend?.(sent, probe, earlier);
    const amended = changes ? { ...sent, ...changes } : sent;
    earlier = sent;
    for (const delay of [reverse(probe, copy)].flat()) {
      const [t4Seconds, t4Nanos] = local(time + dwell + delay);
      const deliver = (sink, at) =>
        sink.replied(Object.assign(amended, { atNs: at, t4Seconds, t4Nanos }));
      events.push([time + dwell + delay, deliver]);
    }
  }
  return [...events, ...(scenario.events ?? [])];
}

/** A leg of 10 ms that loses the probes named, or those in a range. */
export const losing =
  (...probes: (number | [from: number, to: number])[]) =>
  (probe: number) =>
    probes.some((p) => (Array.isArray(p) ? p[0] <= probe && probe <= p[1] : p === probe)) ? [] : 10;
