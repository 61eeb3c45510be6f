#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { version } from '../agent/version.js';
import { addCapacity } from './capacity.js';
import { CommandError, exitOnOutputError, exitStatus } from './exit.js';
import { addPasswd } from './passwd.js';
import { addPing } from './ping.js';
import { addReplay } from './replay.js';
import { addServe } from './serve.js';
import { addStatus } from './status.js';
import { addValidate } from './validate.js';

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

Exit status: 0 success, 1 the measurement or the agent failed,
2 wrong usage or configuration, 3 inconclusive.`,
  );

const commands = [addServe, addStatus, addPing, addCapacity, addReplay, addValidate, addPasswd];
for (const add of commands) add(program);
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
