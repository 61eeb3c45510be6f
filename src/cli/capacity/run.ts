import { CapacityAssessment, type AssessmentProgress } from '../../agent/capacity-assessment.js';
import { completeInput, planFor } from '../../agent/capacity-operation.js';
import { describeTarget, testTitles } from '../../diagnostics/index.js';
import type { AssessCapacityInput, AssessCapacityOutput } from '../../model/generated/types.js';
import { formatCount, formatTime } from '../../web/format.js';
import type { HostPort, SecondsFlag } from '../common/arguments.js';
import { alignColumns } from '../common/columns.js';
import { exitStatus } from '../common/exit.js';
import { resolvePeer, withEngine } from '../common/one-off.js';
import type { PeerFlags } from '../common/peer-flags.js';

export interface CapacityFlags extends PeerFlags {
  /** Bits a second. */
  rate: number;
  rtt: SecondsFlag;
  mtu: number;
  headerOverhead?: number;
  derate?: number;
  lossShare?: number;
  alpha?: number;
  beta?: number;
  minDuration?: SecondsFlag;
  maxDuration?: SecondsFlag;
  json?: boolean;
}

const exitStatusByOutcome = {
  pass: exitStatus.success,
  fail: exitStatus.failed,
  inconclusive: exitStatus.inconclusive,
};

export async function runCapacity(target: HostPort, flags: CapacityFlags): Promise<void> {
  const peer = await resolvePeer(target, flags);
  const output = await withEngine((engine, signal) => {
    const input = inputOf(target, flags);
    const plan = planFor(input);
    if (!flags.json) {
      console.log(
        `${describeTarget(plan)} takes a window of ${formatCount(plan.windowSize)} packets, and at most 1 in ${formatCount(plan.requiredRunLength)} lost or marked.`,
      );
    }
    const progressLine = new ProgressLine();
    const onProgress = (progress: AssessmentProgress): void => progressLine.show(progress);
    const maxDurationSeconds = Number(input['max-duration']);
    return new CapacityAssessment(engine, {
      peer,
      plan,
      dscp: flags.dscp,
      maxDurationSeconds,
      signal,
      onProgress,
    })
      .run()
      .finally(() => progressLine.clear());
  });
  console.log(flags.json ? JSON.stringify(output, null, 2) : reportLines(output).join('\n'));
  process.exitCode = exitStatusByOutcome[output.outcome ?? 'inconclusive'];
}

/** The flags as input of assess-capacity, so that command and operation share defaults and caps. */
function inputOf({ host }: HostPort, flags: CapacityFlags): AssessCapacityInput {
  return completeInput({
    reflector: host,
    'target-rate': flags.rate.toFixed(0),
    'target-rtt': flags.rtt.toFixed(6),
    'target-mtu': flags.mtu,
    'header-overhead': flags.headerOverhead,
    derate: flags.derate?.toFixed(4),
    'loss-share': flags.lossShare?.toFixed(4),
    alpha: flags.alpha?.toFixed(4),
    beta: flags.beta?.toFixed(4),
    'min-duration': flags.minDuration?.toFixed(6),
    'max-duration': flags.maxDuration?.toFixed(6),
  });
}

function reportLines(output: AssessCapacityOutput): string[] {
  const rows = [...(output.test ?? [])].map((test) => [
    testTitles[test.name ?? 'paced'],
    test.outcome ?? '',
    `${test['burst-size']} every ${formatTime(Number(test.headway))}`,
    ...[
      test.packets,
      test['lost-packets'],
      test['congestion-marked-packets'],
      test['reordered-packets'],
    ].map((count) => formatCount(Number(count))),
    formatTime(test['queue-delay'] === undefined ? undefined : Number(test['queue-delay'])),
  ]);
  const headings = ['', 'OUTCOME', 'PATTERN', 'PACKETS', 'LOST', 'ECN MARKS', 'REORDERED', 'QUEUE'];
  const condition = output['unmet-condition'];
  return [
    ...(rows.length > 0 ? ['', ...alignColumns([headings, ...rows], 3)] : []),
    '',
    `${output.outcome?.toUpperCase()}: ${output.explanation}`,
    ...(condition ? [`Unmet condition: ${condition}`] : []),
  ];
}

/** Shows progress on standard error: one rewritten line on a terminal, or else a line a second. */
class ProgressLine {
  private shownAtMs = -Infinity;

  show({ pattern, isRepetition, packets, expectedPackets, marks }: AssessmentProgress): void {
    const title = `${testTitles[pattern.test]}${isRepetition ? ', again with small packets' : ''}`;
    const text = `${title}: ${formatCount(packets)} of about ${formatCount(expectedPackets)} packets, ${formatCount(marks)} lost or marked`;
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
    else if (performance.now() - this.shownAtMs >= 1000) {
      this.shownAtMs = performance.now();
      console.error(text);
    }
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
