import type { Command } from 'commander';
import { integer, seconds } from '../common/arguments.js';
import type { ReplayFlags } from './run.js';

export function addReplay(program: Command): void {
  program
    .command('replay')
    .description("estimate how TCP's loss recovery methods would fare on a traced path")
    .argument('<trace>', 'a file written by ping --trace')
    .option(
      '--segments <count>',
      'the length of the transfer (default: one segment for each probe, or more to outlast the trouble in the trace)',
      integer(1, 1_000_000),
    )
    .option('--window <segments>', "the receiver's window", integer(1, 1024), 64)
    .option('--min-rto <seconds>', 'the floor of both timers', seconds, 0.2)
    .option('--json', 'print one JSON object')
    .action(async (file: string, flags: ReplayFlags) => {
      const { runReplay } = await import('./run.js');
      runReplay(file, flags);
    });
}
