export { Agent, type AgentOptions } from './agent.js';
export { ConfigFollower } from './config-follower.js';
