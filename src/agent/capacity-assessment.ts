import { familyOf, joinHostPort } from '../common/address.js';
import {
  describeLoad,
  judgePath,
  judgeRoundTrip,
  judgeTest,
  looksRateLimited,
  marksIn,
  mtuFailure,
  mtuNotShown,
  OverloadTrial,
  packetRateOf,
  CapacityTrial,
} from '../diagnostics/index.js';
import type {
  Trial,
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
/** Every path carries packets of this size whole (RFC 791, RFC 8200). */
const unfragmentedOctets = { ipv4: 68, ipv6: 1280 };
const surveyReplies = 8;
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
    const unfit = judgeRoundTrip(plan, survey.leastRttSeconds) ?? (await this.checkMtu(survey));
    const results = unfit ? [] : await this.runTests(survey);
    const verdict: CapacityVerdict | undefined = signal.aborted
      ? { outcome: 'inconclusive', explanation: 'The test was interrupted.' }
      : (unfit ?? this.judge(results));
    return {
      outcome: verdict?.outcome,
      explanation: verdict?.explanation,
      'unmet-condition': verdict?.condition,
      'target-window-size': plan.windowSize,
      'target-run-length': String(plan.runLength),
      'required-run-length': String(plan.requiredRunLength),
      'round-trip-time': decimal64(survey.leastRttSeconds, 9),
      'ecn-capable': survey.seesForwardMarks,
      test: unfit ? undefined : results.map((each) => evidenceState(each, judgeTest(plan, each))),
    };
  }

  private judge(results: readonly CapacityTestResult[]): CapacityVerdict | undefined {
    const { plan } = this.options;
    const verdict = judgePath(results.map((result) => judgeTest(plan, result)));
    if (verdict?.outcome !== 'pass') return verdict;
    if (this.mayFragment) return mtuNotShown(plan);
    return { ...verdict, explanation: `${verdict.explanation} ${describeLoad(plan, results)}` };
  }

  /** Without the addon packets may leave as fragments, and then no result is a pass. */
  private get mayFragment(): boolean {
    const { plan, peer } = this.options;
    const isLarge = plan.target.mtu > unfragmentedOctets[familyOf(peer.address) ?? 'ipv4'];
    return isLarge && this.engine.driver.name !== 'native';
  }

  private async survey(): Promise<Survey> {
    const { peer, plan, signal } = this.options;
    let headerOctets = udpAndIpHeaders[familyOf(peer.address) ?? 'ipv4'];
    const surveyed = new AbortController();
    let replies = 0;
    // Far more probes may go than are needed, since a busy host skips some.
    const { total } = await this.send(
      { stream: { 'number-of-packets': 50, 'periodic-interval': '0.02' } },
      {
        signal: AbortSignal.any([signal, surveyed.signal]),
        listener: {
          replied: () => {
            if (++replies === surveyReplies) surveyed.abort();
          },
        },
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
      lossTimeoutSeconds: Math.max(
        0.5,
        2 * plan.target.rttSeconds,
        (4 * delay.max) / nsPerSecond,
        Math.min((4 * 8 * plan.target.mtu) / plan.target.rate, 60),
      ),
      seesForwardMarks: total.forward.congestionMarked !== undefined,
      fullPadding: plan.target.mtu - headerOctets,
    };
  }

  /** Returns a failure if whole packets of the target MTU are refused here, or none comes back. */
  private async checkMtu({ fullPadding }: Survey): Promise<CapacityVerdict | undefined> {
    const { plan, signal } = this.options;
    const answered = new AbortController();
    const { total, lastError } = await this.send(
      {
        stream: {
          'number-of-packets': 10,
          'periodic-interval': '0.1',
          'padding-length': fullPadding,
        },
      },
      {
        signal: AbortSignal.any([signal, answered.signal]),
        listener: { replied: () => answered.abort() },
      },
    );
    // Packets that a busy host skipped or dropped say nothing of the path.
    const unanswered = total ? total.counts.sent - total.counts.hostDropped : 0;
    const isTooLarge = unanswered >= 5 || lastError?.includes('EMSGSIZE');
    return isTooLarge && !answered.signal.aborted ? mtuFailure(plan) : undefined;
  }

  private async runTests(survey: Survey): Promise<CapacityTestResult[]> {
    const { plan, signal } = this.options;
    const results: CapacityTestResult[] = [];
    for (const pattern of plan.patterns) {
      const result = await this.test(pattern, survey);
      results.push(result);
      if (result.decision === 'fail' || signal.aborted) return results;
    }
    // Overload disturbs other traffic, so it is sent only if a pass depends on it.
    if (
      !this.mayFragment &&
      results.every((result) => judgeTest(plan, result).outcome === 'pass')
    ) {
      results.push(await this.test(plan.overload, survey));
    }
    return results;
  }

  private async test(pattern: BurstPattern, survey: Survey): Promise<CapacityTestResult> {
    const { plan, maxDurationSeconds } = this.options;
    const isOverload = pattern === plan.overload;
    const newTrial = (): Trial =>
      isOverload
        ? new OverloadTrial(pattern, maxDurationSeconds)
        : new CapacityTrial(plan, pattern, survey.leastRttSeconds);
    const trial = newTrial();
    const count = isOverload
      ? trial.expectedPackets
      : Math.ceil(packetRateOf(pattern) * maxDurationSeconds);
    const evidence = await this.sendPattern(trial, survey, { count, padding: survey.fullPadding });
    if (!looksRateLimited(evidence)) return evidence;
    const again = { count: isOverload ? count : 2 * evidence.packets };
    return { ...evidence, withSmallPackets: await this.sendPattern(newTrial(), survey, again) };
  }

  private async sendPattern(
    trial: Trial,
    survey: Survey,
    { count, padding }: { count: number; padding?: number },
  ): Promise<TrialEvidence> {
    const { signal, onProgress } = this.options;
    const { pattern } = trial.evidence;
    const decided = new AbortController();
    const schedule: Schedule = {
      kind: 'burst',
      size: pattern.burstSize,
      headway: pattern.headwaySeconds,
      spacing: pattern.spacingSeconds,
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
            if (trial.isOver) decided.abort();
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
  ): Promise<{ total?: Summary; lastError?: string }> {
    const { peer, dscp } = this.options;
    const stream = { ...leaves.stream, 'test-packet-dscp': dscp };
    const stamp = { 'class-of-service': {}, 'follow-up-telemetry': false };
    const measurement = await measureOnce(
      this.engine,
      oneOffTree(peer, { ...leaves, stream, stamp }),
      {
        ...options,
        adjustStream: (own) => ({
          ...(options.adjustStream?.(own) ?? own),
          forbidsFragments: true,
        }),
      },
    );
    if (measurement.status === 'unreachable' || measurement.status === 'failed') {
      throw new Error(measurement.lastError);
    }
    return { total: measurement.total(), lastError: measurement.lastError };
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
  duration: decimal64(evidence.durationSeconds, 9),
  'queue-delay':
    evidence.queueSeconds === undefined ? undefined : decimal64(evidence.queueSeconds, 9),
  packets: String(evidence.packets),
  'lost-packets': String(evidence.lost),
  'congestion-marked-packets': String(evidence.congestionMarked),
  'reordered-packets': String(evidence.reordered),
  'host-dropped-packets': String(evidence.hostDropped),
  'sent-rate': evidence.sentRate && Math.round(evidence.sentRate),
});
