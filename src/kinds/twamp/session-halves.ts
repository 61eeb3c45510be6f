// A full TWAMP session is configured in two lists. These functions join its halves into the shapes
// that every other kind of session has.
import type {
  CtrlConnectionTestSessionRequestConfig,
  CtrlConnectionTestSessionRequestSettings,
  MeasurementSettings,
  SessionSenderTestSessionConfig,
  SessionSenderTestSessionSettings,
  StreamConfig,
  StreamSettings,
} from '../../model/generated/types.js';
import type { PacketTraits } from '../../model/stream-checks.js';
import { twampLayout, type TwampVariant } from '../../wire/layout.js';

export function joinStream(
  request: CtrlConnectionTestSessionRequestConfig,
  sender: SessionSenderTestSessionConfig,
): StreamConfig & { 'loss-timeout'?: string } {
  return {
    'number-of-packets': sender['twamp-agent:continuous'] ? undefined : sender['number-of-packets'],
    'periodic-interval': sender['periodic-interval'],
    lambda: sender.lambda,
    'max-interval': sender['max-interval'],
    'fill-mode': sender['fill-mode'],
    'loss-timeout': sender['twamp-agent:loss-timeout'],
    'padding-length': request['padding-length'],
    'test-packet-dscp': request['test-packet-dscp'],
    'pm-index': request['pm-reg-list']?.map((entry) => entry['pm-index']),
  };
}

/** As `joinStream`, with the defaults filled in. */
export function streamSettingsOf(
  request: CtrlConnectionTestSessionRequestSettings,
  sender: SessionSenderTestSessionSettings,
): StreamSettings & { 'loss-timeout': string } {
  return Object.assign(joinStream(request, sender), {
    enabled: true,
    repeat: request.repeat,
    'repeat-interval': request['repeat-interval'] ?? 0,
    'fill-mode': sender['fill-mode'],
    'loss-timeout': sender['twamp-agent:loss-timeout'],
    'test-packet-dscp': request['test-packet-dscp'],
    'pm-index': request['pm-reg-list'].map((entry) => entry['pm-index']),
  });
}

export function measurementSettingsOf(
  sender: SessionSenderTestSessionSettings,
): MeasurementSettings {
  return {
    'measurement-interval': sender['twamp-agent:measurement-interval'],
    'loss-timeout': sender['twamp-agent:loss-timeout'],
    'assume-synchronized': sender['twamp-agent:assume-synchronized'],
    percentile: sender['twamp-agent:percentile'],
    label: sender['twamp-agent:label'],
    'loss-detection': sender['twamp-agent:loss-detection'],
    objective: sender['twamp-agent:objective'],
    sla: sender['twamp-agent:sla'],
    thresholds: sender['twamp-agent:thresholds'],
  };
}

export function twampTraitsOf(variant: TwampVariant, statefulReflector = true): PacketTraits {
  const unpaddedLength = twampLayout(variant).senderSize;
  return { probe: 'two-way', unpaddedLength, statefulReflector };
}
