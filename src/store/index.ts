export { type ConfigStore, openConfigStore, type SavedConfig } from './config-store.js';
export type { DatabaseFormat } from './database.js';
export { StateDirectory } from './state-directory.js';
export { StoreError } from './store-error.js';
