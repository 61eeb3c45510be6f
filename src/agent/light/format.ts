import { headerSize, type StampFormat, type TwampFormat } from '../../engine/index.js';
import type { LightSessionConfig, LightSessionSettings } from '../generated/types.js';
import type { Probing } from '../session/stream.js';

const openTwamp = { protocol: 'twamp', mode: 'open' } as const;

/** The packets of a session, less its key. */
export function lightFormat(settings: LightSessionSettings): TwampFormat | StampFormat {
  const { stamp, 'timestamp-format': timestampFormat } = settings;
  if (settings.protocol === 'twamp-light') return { timestampFormat, ...openTwamp };
  const classOfService = stamp['class-of-service'];
  return {
    protocol: 'stamp',
    timestampFormat,
    keyScope: settings['key-scope'],
    ssid: stamp.ssid,
    followUp: stamp['follow-up-telemetry'],
    timestampInformation: stamp['timestamp-information'],
    directMeasurement: stamp['direct-measurement'],
    classOfService: classOfService && {
      replyDscp: classOfService['reply-dscp'] ?? settings['test-packet-dscp'],
    },
  };
}

export function lightProbing(
  session: Pick<LightSessionConfig, 'protocol' | 'key-id' | 'key-scope' | 'stateful-reflector'>,
): Probing {
  // The size depends on whether there is a key, not on its value.
  const key = session['key-id'] === undefined ? undefined : new Uint8Array();
  const stamp = { protocol: 'stamp', key, keyScope: session['key-scope'] } as const;
  return {
    probe: 'two-way',
    unpaddedLength: headerSize(session.protocol === 'stamp' ? stamp : openTwamp),
    statefulReflector: session['stateful-reflector'],
  };
}
