import { nsPerMs, nsPerSecond, type ProbeRecord } from '../../stats/index.js';
import {
  Departures,
  PacketTally,
  pathDelayNs,
  type Trial,
  type TrialEvidence,
} from './evidence.js';
import type { BurstPattern } from './plan.js';

/** Most of the bursts decide, so that one stall or one stray loss does not. */
const overloadBursts = 5;

/** A smaller rise in delay is noise rather than a queue. */
const minQueueNs = nsPerMs;

interface Overload {
  packets: number;
  lost: number;
  leastNs: number;
  mostNs: number;
}

const queueNsIn = ({ leastNs, mostNs }: Overload): number => Math.max(mostNs - leastNs, 0);

/** Much was lost though no queue formed, which is how a policer drops and a buffer does not. */
const isAbrupt = (burst: Overload): boolean =>
  burst.lost > Math.max(0.1 * burst.packets, 2) && queueNsIn(burst) < minQueueNs;

/** The standing queue test: when the path is overloaded, a queue must come before the loss. */
export class OverloadTrial implements Trial {
  /** Every burst is judged, so the trial ends only with its stream. */
  readonly isOver = false;
  readonly expectedPackets: number;
  private readonly seen = new PacketTally();
  private readonly departures: Departures;
  private readonly bursts: Overload[] = [];

  constructor(
    private readonly pattern: BurstPattern,
    maxDurationSeconds: number,
  ) {
    const fitting = Math.max(Math.floor(maxDurationSeconds / pattern.headwaySeconds), 1);
    this.expectedPackets = Math.min(fitting, overloadBursts) * pattern.burstSize;
    this.departures = new Departures(pattern);
  }

  get evidence(): TrialEvidence {
    const { bursts, seen, expectedPackets, pattern } = this;
    const majority = expectedPackets / pattern.burstSize / 2;
    const abrupt = bursts.filter(isAbrupt).length;
    const answered = bursts.filter(({ leastNs }) => leastNs < Infinity);
    const gentle = answered.filter((burst) => !isAbrupt(burst)).length;
    const queuesNs = answered.map(queueNsIn).sort((a, b) => a - b);
    const queueNs = queuesNs[Math.floor(queuesNs.length / 2)];
    return {
      ...seen,
      ...this.departures.evidence,
      decision: abrupt > majority ? 'fail' : gentle > majority ? 'pass' : undefined,
      queueSeconds: queueNs === undefined ? undefined : queueNs / nsPerSecond,
    };
  }

  add(record: ProbeRecord): void {
    const { outcome, sentAt = 0, dwell = 0, congestionMarked } = record;
    if (outcome === 'abandoned') return;
    this.departures.add(sentAt);
    const burst = (this.bursts[this.departures.bursts - 1] ??= {
      packets: 0,
      lost: 0,
      leastNs: Infinity,
      mostNs: -Infinity,
    });
    if (outcome === 'host-dropped') {
      this.seen.hostDropped += 1;
      return;
    }
    for (const tally of [burst, this.seen]) {
      tally.packets += 1;
      if (outcome === 'lost') tally.lost += 1;
    }
    if (congestionMarked) this.seen.congestionMarked += 1;
    const delayNs = pathDelayNs(record);
    if (delayNs === undefined) return;
    // The wait in the reflector counts, or the overflow of its socket would pass for a policer.
    burst.leastNs = Math.min(burst.leastNs, delayNs + dwell);
    burst.mostNs = Math.max(burst.mostNs, delayNs + dwell);
  }
}
