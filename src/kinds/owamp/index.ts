// OWAMP (RFC 4656): one-way sessions, and the server that other clients use.
import { agentKeys } from '../../model/key-lists.js';
import type { RunnerContext } from '../../session/context.js';
import type { Kind, RunningKind } from '../../session/kind.js';
import { controlConnections, controlRefusals, gauge, metric } from '../../session/metrics.js';
import { oneOffName, type OneOffLeaves, type OneOffPeer } from '../../session/one-off-support.js';
import { sessionListRunner } from '../../session/session-runner.js';
import { checkOwamp, owampSessionList } from './checks.js';
import { OwampServerRunner } from './server.js';
import { owampSessionType } from './session.js';

export const kind: Kind = {
  sessionLists: () => [owampSessionList],
  keyUsers: [{ list: owampSessionList, keys: agentKeys }],
  check: checkOwamp,
  start,
  oneOff: { protocols: ['owamp'], keys: agentKeys, documentOf: oneOffDocument },
};

const grantedSessions = gauge(
  'twamp_owamp_server_sessions',
  'Test sessions that the OWAMP server has granted.',
);
const reservedBandwidth = gauge(
  'twamp_owamp_server_bandwidth_bytes',
  'Octets a second that are set aside for them.',
);
const reservedRecords = gauge(
  'twamp_owamp_server_records',
  'Packets whose records have room set aside.',
);

function start(context: RunnerContext): RunningKind {
  const server = new OwampServerRunner(context);
  const sessions = sessionListRunner(context, owampSessionList, owampSessionType);
  return {
    responder: server,
    sender: sessions,
    metrics: [
      metric(controlConnections, () => [
        [
          sessions.values().reduce((sum, { plan }) => sum + plan.connections, 0),
          { role: 'client' },
        ],
        [server.connections, { role: 'server' }],
      ]),
      metric(controlRefusals, () => server.refusals.samples('owamp')),
      metric(grantedSessions, () => server.usage?.sessions),
      metric(reservedBandwidth, () => server.usage?.octetsPerSecond),
      metric(reservedRecords, () => server.usage?.records),
    ],
  };
}

function oneOffDocument(
  peer: OneOffPeer,
  { stream, measurement }: OneOffLeaves,
  keyChain?: object,
): object {
  const session = {
    name: oneOffName,
    server: peer.address,
    'server-tcp-port': peer.port,
    'sender-ip': peer.senderIp,
    direction: peer.direction,
    mode: peer.modes || undefined,
    'key-id': peer.key?.id,
    ...stream,
    ...measurement,
  };
  return { 'twamp-agent:agent': { 'key-chain': keyChain, owamp: { session: [session] } } };
}
