// Full TWAMP (RFC 5357), configured by ietf-twamp: client and sender, server and reflector.
import type { RunnerContext } from '../../session/context.js';
import type { Kind, RunningKind } from '../../session/kind.js';
import {
  controlConnections,
  controlRefusals,
  gauge,
  metric,
  reflectorMetrics,
} from '../../session/metrics.js';
import { oneOffName, type OneOffLeaves, type OneOffPeer } from '../../session/one-off-support.js';
import { checkTwamp } from './checks.js';
import { TwampClientRunner } from './client.js';
import { clientKeys, ctrlConnections, requestLists, serverKeys, testSessions } from './lists.js';
import { TwampServerRunner } from './server.js';

export const kind: Kind = {
  sessionLists: (tree) => [testSessions, ...requestLists(tree)],
  keyLists: [clientKeys, serverKeys],
  keyUsers: [{ list: ctrlConnections, keys: clientKeys }],
  check: checkTwamp,
  start,
  oneOff: { protocols: ['twamp'], keys: clientKeys, documentOf: oneOffDocument },
};

const reflectedSessions = gauge(
  'twamp_reflector_sessions',
  'Negotiated sessions that this agent reflects.',
);

function start(context: RunnerContext): RunningKind {
  const server = new TwampServerRunner(context);
  const client = new TwampClientRunner(context);
  return {
    responder: server,
    sender: client,
    metrics: [
      metric(controlConnections, () => [
        [client.tcpConnections, { role: 'client' }],
        [server.connections, { role: 'server' }],
      ]),
      metric(controlRefusals, () => server.refusals.samples('twamp')),
      metric(reflectedSessions, () => server.sessions),
      ...reflectorMetrics(() => [
        { labels: { reflector: '', protocol: 'twamp' }, counters: server.counters },
      ]),
    ],
  };
}

function oneOffDocument(
  peer: OneOffPeer,
  { stream, measurement, marking }: OneOffLeaves,
  keyChain?: object,
): object {
  const {
    'padding-length': padding,
    'test-packet-dscp': dscp,
    'pm-index': pmIndexes,
    ...sending
  } = stream;
  const request = {
    name: oneOffName,
    'reflector-ip': peer.address,
    'reflector-udp-port': peer.testPort,
    'sender-ip': peer.senderIp,
    'padding-length': padding,
    'test-packet-dscp': dscp,
    'pm-reg-list': pmIndexes?.map((index) => ({ 'pm-index': index })),
  };
  const connection = {
    name: oneOffName,
    'server-ip': peer.address,
    'server-tcp-port': peer.port,
    'client-ip': peer.senderIp,
    'key-id': peer.key?.id,
    'twamp-agent:ptp-timestamps': marking?.['timestamp-format'] === 'ptp',
    'test-session-request': [request],
  };
  const augmented = {
    ...measurement,
    continuous: stream['number-of-packets'] === undefined,
    'test-packet-ecn': marking?.['test-packet-ecn'],
    'stateful-reflector': peer.isStateful === true ? true : undefined,
  };
  const testSession = {
    name: oneOffName,
    ...sending,
    'number-of-packets': stream['number-of-packets'] ?? 0,
    ...Object.fromEntries(
      Object.entries(augmented).map(([leaf, value]) => [`twamp-agent:${leaf}`, value]),
    ),
  };
  const client = {
    'key-chain': keyChain,
    'mode-preference-chain': peer.modes ? [{ priority: 0, mode: peer.modes }] : undefined,
    'ctrl-connection': [connection],
  };
  return { 'ietf-twamp:twamp': { client, 'session-sender': { 'test-session': [testSession] } } };
}
