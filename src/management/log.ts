/** The part of a pino logger that this folder uses. */
export type ManagementLog = Record<
  'debug' | 'info' | 'warn' | 'error',
  (fields: object, message: string) => void
>;
