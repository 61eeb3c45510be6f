// An entry of owamp/session in the terms of the control client.
import type { ClientPolicy, OwampDirection } from '../../control/index.js';
import { headerSize } from '../../engine/index.js';
import type { OwampSessionConfig, OwampSessionSettings } from '../../model/generated/types.js';
import type { PacketTraits } from '../../model/stream-checks.js';
import type { Destination } from '../../session/host-plan.js';
import { streamOf } from '../../session/stream.js';
import type { StreamProfile } from '../../stats/index.js';
import { Mode } from '../../wire/control/modes.js';

export interface OwampSenderConfig extends Destination {
  readonly port: number;
  readonly preferences: ClientPolicy['preferences'];
  readonly directions: readonly OwampDirection[];
  readonly timeoutSeconds: number;
  /** What the statistics need to know of the stream. */
  readonly profile: StreamProfile;
}

type Security = Pick<OwampSessionConfig, 'mode' | 'key-id'>;

/** The modes that a session accepts, best first. */
function modesOf({ mode, 'key-id': keyId }: Security): number[] {
  if (mode === 'authenticated' || mode === 'encrypted') return [Mode[mode]];
  return mode === undefined && keyId !== undefined
    ? [Mode.encrypted, Mode.authenticated]
    : [Mode.open];
}

export const isKeyed = (security: Security): boolean => !modesOf(security).includes(Mode.open);

export function owampTraitsOf(security: Security): PacketTraits {
  const mode = isKeyed(security) ? 'encrypted' : 'open';
  return { probe: 'one-way', unpaddedLength: headerSize({ protocol: 'twamp', mode }) };
}

export const pathOfDirection = (direction: OwampDirection): 'forward' | 'reverse' =>
  direction === 'to' ? 'forward' : 'reverse';

export function owampConfigOf(settings: OwampSessionSettings): OwampSenderConfig {
  const { direction } = settings;
  const stream = streamOf(settings, owampTraitsOf(settings));
  const path = direction === 'from' ? 'reverse' : 'forward';
  return {
    host: settings.server,
    port: settings['server-tcp-port'],
    family: settings['address-family'],
    senderIp: settings['sender-ip'],
    keyId: isKeyed(settings) ? settings['key-id'] : undefined,
    isMicro: settings['micro-sessions'],
    preferences: modesOf(settings).map((security) => ({ security, extensions: 0 })),
    directions: direction === 'both' ? ['to', 'from'] : [direction],
    stream,
    timeoutSeconds: Number(settings['loss-timeout']),
    profile: {
      path,
      hasBothDirections: direction === 'both',
      dscp: stream.dscp,
      pmIndexes: settings['pm-index'],
    },
  };
}
