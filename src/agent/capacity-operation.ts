import { reasonOf } from '../common/log.js';
import { capacityCaps, packetRateOf, planTests, type CapacityPlan } from '../diagnostics/index.js';
import { schema } from '../model/generated/schema.js';
import type { AssessCapacityInput, AssessCapacityOutput } from '../model/generated/types.js';
import type { RunnerContext } from '../session/context.js';
import type { OneOffPeer } from '../session/one-off-support.js';
import { decodeMessage, quote, withDefaults, YangError } from '../yang/index.js';
import { documentOf } from '../yang/parse/object.js';
import { CapacityAssessment } from './capacity-assessment.js';
import { addressOf, oneOffSupportOf } from './measure-once.js';

const { packetRate: maxPacketsPerSecond, burstSize: maxBurstSize } = capacityCaps;

/** The operation's input with its defaults, as RESTCONF would pass it. Throws a YangError. */
export function completeInput(leaves: Partial<AssessCapacityInput>): AssessCapacityInput {
  const node = schema.rpcs.find(({ name }) => name === 'assess-capacity')?.input;
  if (!node) throw new Error('the model lacks assess-capacity');
  const input = decodeMessage(schema, documentOf({ 'twamp-agent:input': leaves }), node);
  return withDefaults(node, input) as AssessCapacityInput;
}

/** Throws a YangError for a target that is beyond the caps. */
export function planFor(input: AssessCapacityInput): CapacityPlan {
  const plan = planTests({
    rate: Number(input['target-rate']),
    rttSeconds: Number(input['target-rtt']),
    mtu: input['target-mtu'],
    headerOverhead: input['header-overhead'],
    derate: Number(input.derate),
    lossShare: Number(input['loss-share']),
    alpha: Number(input.alpha),
    beta: Number(input.beta),
    minDurationSeconds: Number(input['min-duration']),
  });
  const refuse = (why: string): never => {
    throw new YangError('invalid-value', why);
  };
  for (const pattern of plan.patterns) {
    const rate = Math.round(packetRateOf(pattern));
    if (rate > maxPacketsPerSecond) {
      refuse(
        `the target takes ${rate} packets a second and the cap is ${maxPacketsPerSecond}: lower the rate, or raise the MTU or the round trip`,
      );
    }
    if (pattern.burstSize > maxBurstSize) {
      refuse(
        `the target takes bursts of ${pattern.burstSize} packets and the cap is ${maxBurstSize}: derate them`,
      );
    }
  }
  return plan;
}

type Handler = (input: AssessCapacityInput, signal: AbortSignal) => Promise<AssessCapacityOutput>;

/**
 * The assess-capacity operation. Two at once would measure each other, so the second is refused.
 */
export function assessCapacity(context: RunnerContext): Handler {
  let isBusy = false;
  return async (input, signal) => {
    const plan = planFor(input);
    if (isBusy) {
      throw new YangError('in-use', 'another assessment is under way; try again when it has ended');
    }
    isBusy = true;
    try {
      const peer = await peerOf(context, input);
      const { 'test-packet-dscp': dscp, 'max-duration': maxDuration } = input;
      const output = await new CapacityAssessment(context.engine, {
        peer,
        plan,
        dscp,
        maxDurationSeconds: Number(maxDuration),
        signal,
      }).run();
      context.log.info(
        { reflector: input.reflector, rate: plan.target.rate, outcome: output.outcome },
        'capacity assessed',
      );
      return output;
    } catch (error) {
      // The error's path is dropped, as it would point into the assessment's private configuration.
      throw new YangError(
        error instanceof YangError ? error.tag : 'operation-failed',
        reasonOf(error),
      );
    } finally {
      isBusy = false;
    }
  };
}

async function peerOf(
  { keyChains, resolver }: RunnerContext,
  input: AssessCapacityInput,
): Promise<OneOffPeer> {
  const { protocol, port, 'key-id': id, 'sender-ip': senderIp } = input;
  const { keys } = oneOffSupportOf(protocol);
  const secret = id === undefined ? undefined : keyChains.of(keys).get(id);
  if (id !== undefined && !secret) {
    throw new YangError('invalid-value', `there is no key ${quote(id)} in ${keys.owner} key-chain`);
  }
  return {
    protocol,
    port,
    senderIp,
    address: await addressOf(resolver, input.reflector, input['address-family'], senderIp),
    isStateful: input['stateful-reflector'],
    key: id !== undefined && secret ? { id, secret } : undefined,
    modes: input.mode,
  };
}
