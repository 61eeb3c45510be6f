import { pino, stdTimeFunctions, type Logger } from 'pino';
import { exitOnOutputError } from '../common/exit.js';

/** Logs to standard output: JSON lines, or plain text if it is a terminal. */
export function createLog(level: string): Logger {
  const { stdout } = process;
  // A full disk or a closed pipe must not end the measurements.
  stdout.off('error', exitOnOutputError).on('error', () => {});
  return pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: (line) => stdout.write(stdout.isTTY ? asPlainText(line) : line) },
  );
}

type LogRecord = Record<'time' | 'level' | 'msg', string> & Record<string, unknown>;

function asPlainText(line: string): string {
  const { time, level, msg, ...fields } = JSON.parse(line) as LogRecord;
  const details = Object.entries(fields).map(
    ([name, value]) => `  ${name}=${quoteUnlessSimple(value)}`,
  );
  const clock = new Date(time).toTimeString().slice(0, 8);
  return `${clock} ${level.toUpperCase().padEnd(5)} ${msg}${details.join('')}\n`;
}

/** Anything but a simple word is quoted, so that no value can forge a line or move the cursor. */
function quoteUnlessSimple(value: unknown): string {
  if (typeof value === 'string' && /^[\w./:[\]-]+$/.test(value)) return value;
  return JSON.stringify(value).replace(/[\u007f-\u009f]/g, '?');
}
