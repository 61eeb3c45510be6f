export { TwampClientRunner } from './client.js';
export { TwampServerRunner } from './server.js';
