import type { ReflectedSession, TwampServer } from '../../control/index.js';
import type {
  SessionReflectorTestSessionState,
  TwampServerCtrlConnectionState,
} from '../../model/generated/types.js';
import { selectedMode } from './modes.js';

export function* connectionStates(
  server: TwampServer,
  maxCountExponent: number,
): Iterable<TwampServerCtrlConnectionState> {
  for (const { connection, setup, dscp } of [...server.listener.clients]) {
    yield {
      'client-ip': connection.remote.address,
      'client-tcp-port': connection.remote.port,
      'server-ip': connection.local.address,
      'server-tcp-port': connection.local.port,
      state: setup && server.isTesting(setup) ? 'active' : 'servwait',
      'control-packet-dscp': dscp,
      'max-count-exponent': maxCountExponent,
      ...(setup && {
        ...selectedMode(setup.mode),
        'key-id': setup.keyed?.keyId,
        count: Math.log2(setup.greeting.count),
        salt: setup.greeting.salt.toString('base64'),
        challenge: setup.greeting.challenge.toString('base64'),
        'server-iv': setup.keyed?.serverIv.toString('base64'),
      }),
    };
  }
}

export function* reflectorStates(server: TwampServer): Iterable<SessionReflectorTestSessionState> {
  for (const session of [...server.sessions]) {
    // A session that closes while the list is read may already have a successor with its keys.
    if (session.phase !== 'closed') yield reflectorState(session);
  }
}

function reflectorState(session: ReflectedSession): SessionReflectorTestSessionState {
  const { request, reflector, sid } = session;
  const { local, remote } = session.setup.connection;
  const { counters } = reflector;
  return {
    'sender-ip': request.sender.address,
    'sender-udp-port': counters.senderPort ?? request.sender.port,
    'reflector-ip': request.reflector.address,
    'reflector-udp-port': reflector.port,
    sid: sid.toString('hex'),
    'parent-connection-client-ip': remote.address,
    'parent-connection-client-tcp-port': remote.port,
    'parent-connection-server-ip': local.address,
    'parent-connection-server-tcp-port': local.port,
    'test-packet-dscp': request.dscp,
    'sent-packets': counters.sent % 2 ** 32,
    'rcv-packets': counters.received % 2 ** 32,
    'last-sent-seq': counters.lastSentSequence,
    'last-rcv-seq': counters.lastReceivedSequence,
  };
}
