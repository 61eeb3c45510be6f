import type { Command } from 'commander';
import type { ValidateFlags } from './run.js';

export function addValidate(program: Command): void {
  program
    .command('validate')
    .description('check a configuration file as serve --config would, without starting anything')
    .argument('<file>', 'JSON, YAML or XML')
    .option('--json', 'print the configuration as canonical JSON, without its secrets')
    .action(async (file: string, flags: ValidateFlags) => {
      const { runValidate } = await import('./run.js');
      await runValidate(file, flags);
    });
}
