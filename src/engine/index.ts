export { Engine, type EngineOptions } from './engine.js';
export * from './reflector/index.js';
export type { Sender } from './sender/handle.js';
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
export type { ReflectorReport, SenderCounters } from './streams.js';
