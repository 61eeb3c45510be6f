export { Engine, type EngineOptions } from './engine.js';
export type { Arrival, Receiver } from './receiver/handle.js';
export type { MemberLink } from './members/member-link.js';
export * from './reflector/index.js';
export { usualSpread } from './sender/cadence.js';
export type { Sender } from './sender/handle.js';
export { SendLog, type Departure, type SendListener } from './sender/send-log.js';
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
} from './sender/stream.js';
export type { ReflectorReport, SenderCounters } from './stream-player.js';
