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
  session: Pick<LightSessionConfig, 'protocol' | 'key-id' | 'stateful-reflector'>,
): Probing {
  // Only whether there is a key decides the size.
  const key = session['key-id'] === undefined ? undefined : new Uint8Array();
  const isStamp = session.protocol === 'stamp';
  return {
    probe: 'two-way',
    unpaddedLength: headerSize(isStamp ? { protocol: 'stamp', key } : openTwamp),
    statefulReflector: session['stateful-reflector'],
  };
}
