import { type Command, Option } from 'commander';
import type { PasswdFlags } from './run.js';

export function addPasswd(program: Command): void {
  program
    .command('passwd')
    .summary('make a line for the --users file')
    .description(
      'Make a line for the --users file. The password is asked for, or read from standard input.',
    )
    .argument('<user>', 'the name to log in with')
    .addOption(
      new Option(
        '--role <role>',
        'what the user may do (default: as already in the file, or else read-write)',
      ).choices(['read-only', 'read-write']),
    )
    .option('--token', 'make and show a random token instead of asking for a password')
    .addOption(
      new Option('--certificate', 'admit the client certificate with this common name').conflicts(
        'token',
      ),
    )
    .option('--users <file>', 'put the line in this file instead of printing it')
    .action(async (user: string, flags: PasswdFlags) => {
      const { runPasswd } = await import('./run.js');
      await runPasswd(user, flags);
    });
}
