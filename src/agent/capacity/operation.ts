import { quote, YangError } from '../../yang/index.js';
import type { Context } from '../context.js';
import type { AssessCapacityInput, AssessCapacityOutput } from '../generated/types.js';
import { reasonOf } from '../log.js';
import { addressOf, type Peer } from '../one-off/index.js';
import { Assessment } from './assessment.js';
import { planFor } from './request.js';

type Handler = (input: AssessCapacityInput, signal: AbortSignal) => Promise<AssessCapacityOutput>;

/** The assess-capacity operation. Two at once would measure each other, so the second is refused. */
export function assessCapacity(context: Context): Handler {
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
      const output = await new Assessment(context.engine, {
        peer,
        plan,
        dscp,
        maxDuration: Number(maxDuration),
        signal,
      }).run();
      context.log.info(
        { reflector: input.reflector, rate: plan.target.rate, outcome: output.outcome },
        'capacity assessed',
      );
      return output;
    } catch (error) {
      // A path would point into the assessment's private configuration.
      throw new YangError(
        error instanceof YangError ? error.tag : 'operation-failed',
        reasonOf(error),
      );
    } finally {
      isBusy = false;
    }
  };
}

async function peerOf({ keys, resolver }: Context, input: AssessCapacityInput): Promise<Peer> {
  const { protocol, port, 'key-id': id, 'sender-ip': senderIp } = input;
  const chain = protocol === 'twamp' ? keys.client : keys.agent;
  const secret = id === undefined ? undefined : chain.get(id);
  if (id !== undefined && !secret) {
    throw new YangError(
      'invalid-value',
      `there is no key ${quote(id)} in the ${protocol === 'twamp' ? "TWAMP client's" : "agent's"} key-chain`,
    );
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
