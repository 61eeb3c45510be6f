import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { CommandError, UsageError } from './exit.js';

/** Asks for a password on a terminal (twice if `confirm`), or else reads it from standard input. */
export async function readPassword({ confirm = true } = {}): Promise<string> {
  const password = process.stdin.isTTY
    ? await askOnTerminal(confirm)
    : (await text(process.stdin)).replace(/\r?\n$/, '');
  if (password === '') throw new UsageError('the password is empty');
  if (/\p{Cc}/u.test(password)) {
    throw new UsageError('the password must be one line, without control characters');
  }
  return password;
}

async function askOnTerminal(confirm: boolean): Promise<string> {
  // Without an output stream, readline does not echo the password.
  const terminal = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  const lines: AsyncIterator<string, undefined> = terminal[Symbol.asyncIterator]();
  const ask = async (prompt: string): Promise<string> => {
    process.stderr.write(prompt);
    const line = await lines.next();
    process.stderr.write('\n');
    if (line.done) throw new CommandError('no password was given');
    return line.value;
  };
  try {
    const password = await ask('Password: ');
    if (confirm && password !== (await ask('Again: '))) {
      throw new UsageError('the two passwords differ');
    }
    return password;
  } finally {
    terminal.close();
  }
}
