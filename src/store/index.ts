export { type ConfigStore, openConfigStore, type SavedConfig } from './config.js';
export type { DatabaseFormat } from './database.js';
export { StateDirectory } from './directory.js';
export { StoreError } from './error.js';
