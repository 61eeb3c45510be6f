export { dropReasons, ReflectorCounters, type DropCount, type DropReason } from './counters.js';
export { LightReflectors, type LightOptions, type LightReflector } from './light-handle.js';
export type { LightSettings } from './light-task.js';
export { AllowedPrefixes } from './prefixes.js';
export type { PacketRates } from './rate-limit.js';
export { SessionReflectors, type SessionReflector } from './session-handle.js';
export type { PortRange } from '../port-range.js';
export type { SessionOptions } from './session-task.js';
