import { pino, stdTimeFunctions, type Logger } from 'pino';
import { exitOnOutputError } from './exit.js';

/** JSON lines on standard output, or on a terminal the same as plain text. */
export function createLog(level: string): Logger {
  const { stdout } = process;
  // A full disk or a reader that went away must not end the measuring.
  stdout.off('error', exitOnOutputError).on('error', () => {});
  return pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: (line) => stdout.write(stdout.isTTY ? forPeople(line) : line) },
  );
}

type Line = Record<'time' | 'level' | 'msg', string> & Record<string, unknown>;

function forPeople(line: string): string {
  const { time, level, msg, ...fields } = JSON.parse(line) as Line;
  const details = Object.entries(fields).map(([name, value]) => `  ${name}=${plain(value)}`);
  const clock = new Date(time).toTimeString().slice(0, 8);
  return `${clock} ${level.toUpperCase().padEnd(5)} ${msg}${details.join('')}\n`;
}

/** Anything but a simple word is quoted, so that a name cannot pass for a line or move the cursor. */
function plain(value: unknown): string {
  if (typeof value === 'string' && /^[\w./:[\]-]+$/.test(value)) return value;
  return JSON.stringify(value).replace(/[\u007f-\u009f]/g, '?');
}
