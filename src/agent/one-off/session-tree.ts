import type {
  MeasurementConfig,
  OwampSessionConfig,
  PacketMarkingConfig,
  SessionStampConfig,
  StreamConfig,
} from '../generated/types.js';

/** The far end of a session that is measured once. */
export interface Peer {
  readonly protocol: 'twamp' | 'twamp-light' | 'stamp' | 'owamp';
  readonly address: string;
  readonly port?: number;
  readonly senderIp?: string;
  readonly isStateful?: boolean;
  readonly key?: { readonly id: string; readonly secret: Uint8Array };
  /** For full TWAMP, bits of twamp-modes; for OWAMP, one of them. */
  readonly modes?: string;
  /** For full TWAMP: the UDP port to ask for. */
  readonly testPort?: number;
  /** For OWAMP. */
  readonly direction?: OwampSessionConfig['direction'];
}

/** A session's leaves, as a Light session has them. */
export interface Leaves {
  readonly stream: StreamConfig;
  readonly measurement?: MeasurementConfig;
  readonly marking?: PacketMarkingConfig;
  readonly stamp?: SessionStampConfig;
}

export const sessionName = 'one-off';

/** The configuration of an agent that runs this one session and nothing else. */
export function sessionTree(peer: Peer, leaves: Leaves): object {
  const { key } = peer;
  const keyChain = key && [
    { 'key-id': key.id, 'secret-key': Buffer.from(key.secret).toString('base64') },
  ];
  if (peer.protocol === 'twamp') return twampTree(peer, leaves, keyChain);
  return (peer.protocol === 'owamp' ? owampTree : lightTree)(peer, leaves, keyChain);
}

function owampTree(peer: Peer, { stream, measurement }: Leaves, keyChain?: object): object {
  const session = {
    name: sessionName,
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

function lightTree(
  peer: Peer,
  { stream, measurement, marking, stamp }: Leaves,
  keyChain?: object,
): object {
  const session = {
    name: sessionName,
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

function twampTree(
  peer: Peer,
  { stream, measurement, marking }: Leaves,
  keyChain?: object,
): object {
  const {
    'padding-length': padding,
    'test-packet-dscp': dscp,
    'pm-index': pmIndexes,
    ...sending
  } = stream;
  const request = {
    name: sessionName,
    'reflector-ip': peer.address,
    'reflector-udp-port': peer.testPort,
    'sender-ip': peer.senderIp,
    'padding-length': padding,
    'test-packet-dscp': dscp,
    'pm-reg-list': pmIndexes?.map((index) => ({ 'pm-index': index })),
  };
  const connection = {
    name: sessionName,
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
  };
  const testSession = {
    name: sessionName,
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
