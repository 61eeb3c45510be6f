import type { Context } from '../context.js';
import type { LightSessionSettings } from '../generated/types.js';
import type { Measurement } from '../measurement/index.js';
import { DirectSender, type Course } from '../session/direct-sender.js';
import { isSameRun } from '../session/host-session.js';
import { ecnBits, streamOf } from '../session/stream.js';
import { lightFormat, lightProbing } from './format.js';

/** A TWAMP Light or STAMP Session-Sender into a measurement that its maker keeps. */
export class LightSender extends DirectSender<LightSessionSettings> {
  constructor(context: Context, measurement: Measurement, settings: LightSessionSettings) {
    super(lightCourse, context, measurement, settings);
  }
}

export const sameStream = (one: LightSessionSettings, other: LightSessionSettings): boolean =>
  isSameRun(lightCourse, one, other);

export function lightCourse(settings: LightSessionSettings): Course {
  const format = lightFormat(settings);
  const stream = streamOf(settings, lightProbing(settings));
  const askedDscp = format.protocol === 'stamp' ? format.classOfService?.replyDscp : undefined;
  return {
    host: settings.reflector,
    port: settings['reflector-udp-port'],
    family: settings['address-family'],
    senderIp: settings['sender-ip'],
    senderPort: settings['sender-udp-port'],
    keyId: settings['key-id'],
    isMicro: settings['micro-sessions'],
    format,
    stream: { ecn: ecnBits[settings['test-packet-ecn']], ...stream },
    recording: {
      stateful: settings['stateful-reflector'],
      dscp: stream.dscp,
      replyDscp: askedDscp ?? 'reflected',
      pmIndexes: settings['pm-index'],
    },
  };
}
