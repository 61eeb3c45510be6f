export { joinHostPort } from './address.js';
export { Agent, type AgentOptions } from './agent.js';
export { ConfigFollower } from './config-follower.js';
export { reasonOf, type Log } from './log.js';
export type { Labels, Measurement } from './measurement/index.js';
export { version } from './version.js';
export { streamInTurns } from '../yang/index.js';
