export { restconf, type RestconfOptions } from './plugin.js';
export { createServer, type ServerOptions } from './server.js';
export { schemaless } from './schemaless.js';
