import { familyOf, joinHostPort } from '../common/address.js';
import {
  judgePath,
  judgeTest,
  looksRateLimited,
  marksIn,
  packetRateOf,
  CapacityTrial,
} from '../diagnostics/index.js';
import type {
  TrialEvidence,
  BurstPattern,
  CapacityPlan,
  CapacityTestResult,
  CapacityVerdict,
} from '../diagnostics/index.js';
import { headerSize, type Engine, type Schedule } from '../engine/index.js';
import type { AssessCapacityOutput, AssessCapacityTestState } from '../model/generated/types.js';
import type { OneOffLeaves, OneOffPeer } from '../session/one-off-support.js';
import { nsPerSecond, type Summary } from '../stats/index.js';
import { decimal64 } from '../yang/index.js';
import { measureOnce, oneOffTree } from './measure-once.js';

export interface AssessmentProgress {
  readonly pattern: BurstPattern;
  /** The test is being repeated with the smallest packets. */
  readonly isRepetition: boolean;
  readonly packets: number;
  readonly expectedPackets: number;
  readonly marks: number;
}

export interface AssessmentOptions {
  readonly peer: OneOffPeer;
  readonly plan: CapacityPlan;
  readonly dscp: number;
  /** The limit for each test. */
  readonly maxDurationSeconds: number;
  readonly signal: AbortSignal;
  readonly onProgress?: (progress: AssessmentProgress) => void;
}

/** What a few small probes have shown of the idle path. */
interface Survey {
  readonly leastRttSeconds: number;
  readonly lossTimeoutSeconds: number;
  readonly seesForwardMarks: boolean;
  /** The padding that makes an IP packet of the target MTU. */
  readonly fullPadding: number;
}

const udpAndIpHeaders = { ipv4: 28, ipv6: 48 };
const progressMs = 200;

/** Sends RFC 8337's tests to one reflector, and judges the path by them. */
export class CapacityAssessment {
  constructor(
    private readonly engine: Engine,
    private readonly options: AssessmentOptions,
  ) {}

  /** Throws if the reflector cannot be used at all. */
  async run(): Promise<AssessCapacityOutput> {
    const { plan, signal } = this.options;
    const survey = await this.survey();
    const results: CapacityTestResult[] = [];
    for (const pattern of plan.patterns) {
      const result = await this.test(pattern, survey);
      results.push(result);
      if (result.decision === 'fail' || signal.aborted) break;
    }
    const verdicts = results.map((result) => judgeTest(plan, result));
    return {
      ...(signal.aborted
        ? { outcome: 'inconclusive', explanation: 'The test was interrupted.' }
        : judgePath(verdicts)),
      'target-window-size': plan.windowSize,
      'target-run-length': String(plan.runLength),
      'required-run-length': String(plan.requiredRunLength),
      'round-trip-time': decimal64(survey.leastRttSeconds, 9),
      'ecn-capable': survey.seesForwardMarks,
      test: results.map((result) => evidenceState(result, judgeTest(plan, result))),
    };
  }

  private async survey(): Promise<Survey> {
    const { peer, plan, signal } = this.options;
    let headerOctets = udpAndIpHeaders[familyOf(peer.address) ?? 'ipv4'];
    const total = await this.send(
      { stream: { 'number-of-packets': 8, 'periodic-interval': '0.02' } },
      {
        signal,
        adjustStream: (stream) => {
          if (stream.format.protocol === 'twamp' || stream.format.protocol === 'stamp') {
            headerOctets += headerSize(stream.format);
          }
          return stream;
        },
      },
    );
    const delay = total?.roundTrip.delay;
    if (!total || !delay) {
      throw new Error(`no reply from ${joinHostPort(peer.address, peer.port ?? 862)}`);
    }
    return {
      leastRttSeconds: delay.min / nsPerSecond,
      // The timeout is short so that a failure shows soon. TCP would give up on so late a packet.
      lossTimeoutSeconds: Math.max(0.5, 2 * plan.target.rttSeconds, (4 * delay.max) / nsPerSecond),
      seesForwardMarks: total.forward.congestionMarked !== undefined,
      fullPadding: plan.target.mtu - headerOctets,
    };
  }

  private async test(pattern: BurstPattern, survey: Survey): Promise<CapacityTestResult> {
    const count = Math.ceil(packetRateOf(pattern) * this.options.maxDurationSeconds);
    const evidence = await this.sendPattern(pattern, survey, {
      count,
      padding: survey.fullPadding,
    });
    if (!looksRateLimited(evidence)) return evidence;
    return {
      ...evidence,
      withSmallPackets: await this.sendPattern(pattern, survey, { count: 2 * evidence.packets }),
    };
  }

  private async sendPattern(
    pattern: BurstPattern,
    survey: Survey,
    { count, padding }: { count: number; padding?: number },
  ): Promise<TrialEvidence> {
    const { plan, signal, onProgress } = this.options;
    const trial = new CapacityTrial(plan, pattern);
    const decided = new AbortController();
    const schedule: Schedule = {
      kind: 'burst',
      size: pattern.burstSize,
      headway: pattern.headwaySeconds,
    };
    const report = (): void => {
      const { evidence, expectedPackets } = trial;
      onProgress?.({
        pattern,
        isRepetition: padding === undefined,
        packets: evidence.packets,
        expectedPackets,
        marks: marksIn(evidence),
      });
    };
    const reporting = setInterval(report, progressMs);
    await this.send(
      {
        stream: { 'number-of-packets': count, 'padding-length': padding, 'fill-mode': 'random' },
        measurement: { 'loss-timeout': decimal64(survey.lossTimeoutSeconds, 6) },
        // ECN is used only if the reflector reports marks, as an unseen mark would hide congestion.
        marking: { 'test-packet-ecn': survey.seesForwardMarks ? 'ect0' : 'not-ect' },
      },
      {
        signal: AbortSignal.any([signal, decided.signal]),
        adjustStream: (stream) => ({ ...stream, schedule }),
        listener: {
          settled: (record) => {
            trial.add(record);
            if (trial.decision) decided.abort();
          },
        },
      },
    ).finally(() => clearInterval(reporting));
    report();
    return trial.evidence;
  }

  private async send(
    leaves: OneOffLeaves,
    options: Parameters<typeof measureOnce>[2],
  ): Promise<Summary | undefined> {
    const { peer, dscp } = this.options;
    const stream = { ...leaves.stream, 'test-packet-dscp': dscp };
    const stamp = { 'class-of-service': {}, 'follow-up-telemetry': false };
    const measurement = await measureOnce(
      this.engine,
      oneOffTree(peer, { ...leaves, stream, stamp }),
      options,
    );
    if (measurement.status === 'unreachable' || measurement.status === 'failed') {
      throw new Error(measurement.lastError);
    }
    return measurement.total();
  }
}

const evidenceState = (
  evidence: TrialEvidence,
  { outcome }: CapacityVerdict,
): AssessCapacityTestState => ({
  name: evidence.pattern.test,
  outcome,
  'burst-size': evidence.pattern.burstSize,
  headway: decimal64(evidence.pattern.headwaySeconds, 9),
  packets: String(evidence.packets),
  'lost-packets': String(evidence.lost),
  'congestion-marked-packets': String(evidence.congestionMarked),
  'reordered-packets': String(evidence.reordered),
  'host-dropped-packets': String(evidence.hostDropped),
  'sent-rate': evidence.sentRate && Math.round(evidence.sentRate),
});
