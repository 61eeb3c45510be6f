export { Agent, type AgentOptions } from './agent.js';
export { ConfigReloader } from './config-reloader.js';
