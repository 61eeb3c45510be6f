// What every management protocol shares. Nothing here knows HTTP.
export { hashPassword, hashToken, newToken } from './secrets.js';
export { isUserName, type Role, withAccount } from './users.js';
export { SettingsError } from './watched-files.js';
