// TWAMP Light and STAMP: sessions and reflectors that need no control connection.
import type { LightReflectors } from '../../engine/index.js';
import type { LightReflectorSettings } from '../../model/generated/types.js';
import { agentKeys } from '../../model/key-lists.js';
import type { RunnerContext } from '../../session/context.js';
import type { Kind, RunningKind } from '../../session/kind.js';
import { reflectorMetrics } from '../../session/metrics.js';
import { oneOffName, type OneOffLeaves, type OneOffPeer } from '../../session/one-off-support.js';
import { ListRunner } from '../../session/runner.js';
import { sessionListRunner } from '../../session/session-runner.js';
import { checkLight, lightReflectorList, lightSessionList } from './checks.js';
import { LightReflectorRunner, openReflectors } from './reflector.js';
import { lightSessionType } from './session.js';

export const kind: Kind = {
  sessionLists: () => [lightSessionList],
  keyUsers: [lightSessionList, lightReflectorList].map((list) => ({ list, keys: agentKeys })),
  check: checkLight,
  start,
  oneOff: { protocols: ['twamp-light', 'stamp'], keys: agentKeys, documentOf: oneOffDocument },
};

class LightResponder extends ListRunner<LightReflectorSettings, LightReflectorRunner> {
  constructor(context: RunnerContext) {
    // The shared tables are made with the first reflector, to save memory in an agent that has
    // none.
    let shared: LightReflectors | undefined;
    super(context.queue, lightReflectorList, (entry) => {
      return new LightReflectorRunner(context, (shared ??= openReflectors(context)), entry);
    });
  }

  settled(): Promise<unknown> {
    return Promise.all(this.values().map(({ settled }) => settled));
  }
}

function start(context: RunnerContext): RunningKind {
  const responder = new LightResponder(context);
  return {
    responder,
    sender: sessionListRunner(context, lightSessionList, lightSessionType),
    metrics: reflectorMetrics(() =>
      responder.values().map(({ config: { name, protocol }, counters }) => ({
        labels: { reflector: name, protocol },
        counters,
      })),
    ),
  };
}

function oneOffDocument(
  peer: OneOffPeer,
  { stream, measurement, marking, stamp }: OneOffLeaves,
  keyChain?: object,
): object {
  const session = {
    name: oneOffName,
    protocol: peer.protocol,
    reflector: peer.address,
    'reflector-udp-port': peer.port,
    'sender-ip': peer.senderIp,
    'stateful-reflector': peer.isStateful,
    'key-id': peer.key?.id,
    stamp: peer.protocol === 'stamp' ? stamp : undefined,
    ...stream,
    ...measurement,
    ...marking,
  };
  return { 'twamp-agent:agent': { 'key-chain': keyChain, light: { session: [session] } } };
}
