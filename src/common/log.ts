export { reasonOf } from '../yang/common/error.js';

type Level = 'debug' | 'info' | 'warn' | 'error';

/** The part of pino that the agent uses. Messages are constants; what varies goes in the fields. */
export type Log = Record<Level, (fields: object, message: string) => void>;

const windowMs = 10_000;
const linesPerWindow = 20;

/** Writes each message at most 20 times in 10 seconds, then says how many lines it left out. */
export function rateLimited(log: Log): Log {
  const seen = new Map<string, { level: Level; count: number }>();

  function closeWindow(): void {
    for (const [message, { level, count }] of seen) {
      if (count > linesPerWindow) log[level]({ suppressed: count - linesPerWindow }, message);
    }
    seen.clear();
  }

  const limit = (level: Level) => (fields: object, message: string) => {
    if (seen.size === 0) setTimeout(closeWindow, windowMs).unref();
    const count = (seen.get(message)?.count ?? 0) + 1;
    seen.set(message, { level, count });
    if (count <= linesPerWindow) log[level](fields, message);
  };

  return { debug: limit('debug'), info: limit('info'), warn: limit('warn'), error: limit('error') };
}
