export { restconf, type RestconfOptions } from './plugin.js';
export { createServer, type RestconfServerOptions, schemaless } from './server.js';
