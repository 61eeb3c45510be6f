export { dropReasons, ReflectorCounters, type DropCount, type DropReason } from './counters.js';
export { LightReflectors, type LightOptions, type LightReflector } from './light-reflector.js';
export type { LightSettings } from './light-task.js';
export { AllowedPrefixes } from './allowed-prefixes.js';
export type { PacketRates } from './rate-limit.js';
export { SessionReflectors, type SessionReflector } from './session-reflector.js';
export type { PortRange } from '../common/port-range.js';
export type { SessionOptions } from './session-task.js';
