// A session that `ping` or `capacity` runs once, and how a kind turns it into configuration.
import type {
  MeasurementConfig,
  OwampSessionConfig,
  PacketMarkingConfig,
  SessionStampConfig,
  StreamConfig,
} from '../model/generated/types.js';
import type { KeyEntry, KeyList } from '../model/key-lists.js';

/** The far end of a session that is measured once. */
export interface OneOffPeer {
  readonly protocol: 'twamp' | 'twamp-light' | 'stamp' | 'owamp';
  readonly address: string;
  readonly port?: number;
  readonly senderIp?: string;
  readonly isStateful?: boolean;
  readonly key?: { readonly id: string; readonly secret: Uint8Array };
  /** For full TWAMP, bits of twamp-modes; for OWAMP, just one of those bits. */
  readonly modes?: string;
  /** For full TWAMP: the UDP port to ask for. */
  readonly testPort?: number;
  /** For OWAMP: which way the packets go. */
  readonly direction?: OwampSessionConfig['direction'];
}

/** The session's leaves, named as in a Light session. Each kind takes what applies to it. */
export interface OneOffLeaves {
  readonly stream: StreamConfig;
  readonly measurement?: MeasurementConfig;
  readonly marking?: PacketMarkingConfig;
  readonly stamp?: SessionStampConfig;
}

export const oneOffName = 'one-off';

/** How a kind runs a session for `ping` and `capacity`. */
export interface OneOffSupport {
  readonly protocols: readonly OneOffPeer['protocol'][];
  /** The key-chain in which the `assess-capacity` operation looks a `key-id` up. */
  readonly keys: KeyList;
  /** The configuration of an agent that runs this one session, named `oneOffName`, and no other. */
  documentOf(peer: OneOffPeer, leaves: OneOffLeaves, keyChain?: readonly KeyEntry[]): object;
}
