import type { Command } from 'commander';
import { UsageError } from './exit.js';

export function addValidate(program: Command): void {
  program
    .command('validate')
    .description('check a configuration file as serve --config would, without starting anything')
    .argument('<file>', 'JSON, YAML or XML')
    .option('--json', 'print the configuration as canonical JSON, without its secrets')
    .action(validateFile);
}

async function validateFile(file: string, options: { json?: boolean }): Promise<void> {
  const { ConfigFileError, encodeJson, readConfigFile, YangError } =
    await import('../yang/index.js');
  const { schema } = await import('../agent/generated/schema.js');
  const { checkConfiguration } = await import('../agent/checks/index.js');

  const { config, locate } = await readConfigFile(schema, file).catch((error: unknown) => {
    throw error instanceof ConfigFileError ? new UsageError(error.message) : error;
  });
  try {
    checkConfiguration(config);
  } catch (error) {
    throw error instanceof YangError ? new UsageError(locate(error).message) : error;
  }
  process.stdout.write(
    options.json ? [...encodeJson(schema.root, config)].join('') : `${file} is valid\n`,
  );
}
