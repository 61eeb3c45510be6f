export type { MemberLink } from './common/member-link.js';
export {
  defaultPadding,
  headerSize,
  type DnsFormat,
  type IcmpFormat,
  type ProbeFormat,
  type Schedule,
  type SenderOptions,
  type StampFormat,
  type Stream,
  type TwampFormat,
} from './common/stream.js';
export { Engine, type EngineOptions } from './engine.js';
export type { ReflectorReport, SenderCounters } from './events/stream-consumer.js';
export type { Arrival, Receiver } from './receiver/receiver.js';
export * from './reflector/index.js';
export { deliverHeldEvents, scaleThresholds } from './scale/index.js';
export { SendLog, type Departure, type SendListener } from './sender/send-log.js';
export { usualSpreadSeconds } from './sender/send-schedule.js';
export type { Sender } from './sender/sender.js';
