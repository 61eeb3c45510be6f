// A session on a simulated path, which tells its Measurement what the session loop would.
import { onTestFinished, vi } from 'vitest';
import type { Summary } from '../../src/stats/index.js';
import { openMeasurements } from './measurements.js';
import { elapse, play, type Scenario, simulatedClocks } from './simulated-path.js';

/** All times are milliseconds since the session was opened. */
export interface SessionScenario {
  durationMs: number;
  cuts: [fromMs: number, toMs: number][];
  spacingMs: number;
  /** Packets in a run. Without it there is one run. */
  packets?: number;
  restMs?: number;
  /** A run needs a control connection, which a cut keeps from opening. */
  control?: { timeoutMs: number; retryMs: number };
}

export const nowMs = () => simulatedClocks.elapsedMs;

/** A Measurement, and all that it hands to the publisher. */
export function watchedSession(leaves = {}, options = {}) {
  const opened = openMeasurements();
  const { publisher } = opened.measurements;
  const closed = vi.spyOn(publisher, 'intervalClosed');
  const proven = vi.spyOn(publisher, 'directionProven');
  const firstMs = simulatedClocks.wallMs();
  onTestFinished(() => opened.measurements.close());
  const intervals = (): Summary[] => closed.mock.calls.map(([, summary]) => summary);
  return {
    ...opened,
    measurement: opened.open(leaves, options),
    intervals,
    corrections: () => proven.mock.calls.map(([, correction]) => correction),
    crossings: () => opened.notified('threshold-crossing').map(({ crossed }) => crossed),
    /** The spans of one state, joined across intervals, as [from, to, direction] in seconds. */
    spans(state: string, summaries = intervals()) {
      const joined = [];
      for (const span of summaries.flatMap(({ spans = [] }) => spans)) {
        if (span.state !== state) continue;
        const [from, to] = [span.startMs, span.endMs].map((ms) => (ms - firstMs) / 1000);
        const last = joined.findLast((each) => each[2] === span.direction);
        if (last?.[1] === from) last[1] = to;
        else joined.push([from, to, span.direction]);
      }
      return joined;
    },
  };
}

export function runSession(measurement, scenario: SessionScenario, more: Partial<Scenario> = {}) {
  const { durationMs, cuts, spacingMs, restMs = 0, control } = scenario;
  const isCut = (atMs) => cuts.some(([fromMs, toMs]) => fromMs <= atMs && atMs < toMs);
  while (nowMs() < durationMs) {
    measurement.attemptBegins();
    if (control && isCut(nowMs())) {
      const mendedAtMs = cuts.find(([, toMs]) => toMs > nowMs())[1];
      elapse(Math.min(control.timeoutMs, mendedAtMs - nowMs()));
      if (!isCut(nowMs())) continue;
      measurement.unreachable('the server does not answer');
      elapse(control.retryMs);
      continue;
    }
    const startMs = nowMs();
    play(measurement.begin({ stateful: true }), {
      count: scenario.packets ?? Math.ceil(durationMs / spacingMs),
      spacing: spacingMs,
      forward: (probe) => (isCut(startMs + probe * spacingMs) ? [] : 10),
      batch: 50,
      ...more,
    });
    if (scenario.packets === undefined) break;
    measurement.awaitingRepeat(restMs / 1000);
    elapse(restMs);
  }
  measurement.finished();
}

/** Available, unavailable and unmeasured time, in seconds. */
export const secondsOf = ({ availableTime, unavailableTime, unmeasuredTime }) =>
  [availableTime, unavailableTime, unmeasuredTime].map((ns) => Math.round(ns / 1e6) / 1000);
