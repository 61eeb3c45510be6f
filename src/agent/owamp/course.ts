// An entry of owamp/session in the terms of the control client.
import type { ClientPolicy, Way } from '../../control/index.js';
import { headerSize, type Stream } from '../../engine/index.js';
import type { Stream as Recording } from '../../stats/index.js';
import { Mode } from '../../wire/control/modes.js';
import type { OwampSessionConfig, OwampSessionSettings } from '../generated/types.js';
import type { Target } from '../session/host-session.js';
import { streamOf, type Probing } from '../session/stream.js';

export interface OwampCourse extends Target {
  readonly port: number;
  readonly preferences: ClientPolicy['preferences'];
  readonly ways: readonly Way[];
  readonly stream: Omit<Stream, 'peer' | 'format'>;
  /** Seconds. */
  readonly timeout: number;
  readonly recording: Recording;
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

export function probingOf(security: Security): Probing {
  const mode = isKeyed(security) ? 'encrypted' : 'open';
  return { probe: 'one-way', unpaddedLength: headerSize({ protocol: 'twamp', mode }) };
}

export function courseOf(settings: OwampSessionSettings): OwampCourse {
  const { direction } = settings;
  const stream = streamOf(settings, probingOf(settings));
  const path = direction === 'from' ? 'reverse' : 'forward';
  return {
    host: settings.server,
    port: settings['server-tcp-port'],
    family: settings['address-family'],
    senderIp: settings['sender-ip'],
    keyId: isKeyed(settings) ? settings['key-id'] : undefined,
    isMicro: settings['micro-sessions'],
    preferences: modesOf(settings).map((security) => ({ security, extensions: 0 })),
    ways: direction === 'both' ? ['to', 'from'] : [direction],
    stream,
    timeout: Number(settings['loss-timeout']),
    recording: {
      path,
      bothWays: direction === 'both',
      dscp: stream.dscp,
      pmIndexes: settings['pm-index'],
    },
  };
}
