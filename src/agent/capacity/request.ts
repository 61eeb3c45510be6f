import { packetRateOf, planTests, type Plan } from '../../diagnostics/index.js';
import { decodeMessage, withDefaults, YangError } from '../../yang/index.js';
import { documentOf } from '../../yang/parse/object.js';
import { schema } from '../generated/schema.js';
import type { AssessCapacityInput } from '../generated/types.js';

/** With the model's cap on target-rate, these bound what an assessment may send. */
const mostPacketsPerSecond = 100_000;
const longestBurst = 10_000;

/** The operation's input with its defaults, as RESTCONF would pass it. Throws a YangError. */
export function completeInput(leaves: Partial<AssessCapacityInput>): AssessCapacityInput {
  const node = schema.rpcs.find(({ name }) => name === 'assess-capacity')?.input;
  if (!node) throw new Error('the model lacks assess-capacity');
  const input = decodeMessage(schema, documentOf({ 'twamp-agent:input': leaves }), node);
  return withDefaults(node, input) as AssessCapacityInput;
}

/** Throws a YangError for a target that is beyond the caps. */
export function planFor(input: AssessCapacityInput): Plan {
  const plan = planTests({
    rate: Number(input['target-rate']),
    rtt: Number(input['target-rtt']),
    mtu: input['target-mtu'],
    headerOverhead: input['header-overhead'],
    derate: Number(input.derate),
    lossShare: Number(input['loss-share']),
    alpha: Number(input.alpha),
    beta: Number(input.beta),
  });
  const refuse = (why: string): never => {
    throw new YangError('invalid-value', why);
  };
  for (const pattern of plan.patterns) {
    const rate = Math.round(packetRateOf(pattern));
    if (rate > mostPacketsPerSecond) {
      refuse(
        `the target takes ${rate} packets a second and the cap is ${mostPacketsPerSecond}: lower the rate, or raise the MTU or the round trip`,
      );
    }
    if (pattern.burstSize > longestBurst) {
      refuse(
        `the target takes bursts of ${pattern.burstSize} packets and the cap is ${longestBurst}: derate them`,
      );
    }
  }
  return plan;
}
