// What every management protocol shares. Nothing here knows HTTP.
export { Authenticator, type LoginCredentials, LoginThrottledError } from './authenticator.js';
export { DataReader, holdsState, type ReadOptions, type ReadSource } from './data-reader.js';
export { type PreparedEdit, Editor } from './editor.js';
export { authoriseOperation, decodeInput, qualifiedRpcName } from './operations.js';
export { hashPassword, hashToken, newToken } from './secrets.js';
export { applySelection, type SelectedFields, type Selection } from './selection.js';
export {
  isUserName,
  loadUsers,
  requireWriter,
  type Role,
  type User,
  type UserAccount,
  withAccount,
} from './users.js';
export { loadWatchedFiles, SettingsError, type WatchedFiles } from './watched-files.js';
export { datastoreNames, type LocateSource, yangLibraryState } from './yang-library.js';
