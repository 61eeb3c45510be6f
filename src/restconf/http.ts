/** An `import` reads every export, and on Node 24 one of those loads a WebSocket client of 13 MB. */
export const http = process.getBuiltinModule('node:http');
