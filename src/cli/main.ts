#!/usr/bin/env node
// Each command's flags.ts loads the rest of its folder only when that command runs.
import { Command, CommanderError } from 'commander';
import { version } from '../common/version.js';
import { addCapacity } from './capacity/flags.js';
import { CommandError, exitOnOutputError, exitStatus } from './common/exit.js';
import { addPasswd } from './passwd/flags.js';
import { addPing } from './ping/flags.js';
import { addReplay } from './replay/flags.js';
import { addReport } from './report/flags.js';
import { addServe } from './serve/flags.js';
import { addStatus } from './status/flags.js';
import { addValidate } from './validate/flags.js';

const program = new Command('twamp-agent')
  .description('Measure loss and delay with TWAMP, STAMP and OWAMP.')
  .version(version)
  .showHelpAfterError('(add --help for usage)')
  .exitOverride()
  .addHelpText(
    'after',
    `
Examples:
  twamp-agent ping 192.0.2.2               measure once against a TWAMP server
  twamp-agent serve --config agent.yaml    run an agent
  twamp-agent status                       see what it measures
  twamp-agent report --since 7d -o a.html  report on the last week

Exit status: 0 success, 1 the measurement or the agent failed,
2 wrong usage or configuration, 3 inconclusive.`,
  );

// Found here because only this file of the CLI lies at the same depth in the source and the bundle.
const packageRoot = new URL('../../', import.meta.url);

addServe(program, packageRoot);
addStatus(program);
addReport(program);
addPing(program);
addCapacity(program);
addReplay(program);
addValidate(program);
addPasswd(program);
process.stdout.on('error', exitOnOutputError);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? exitStatus.success : exitStatus.usage;
  } else if (error instanceof CommandError) {
    console.error(`error: ${error.message}`);
    process.exitCode = error.status;
  } else {
    throw error;
  }
}
