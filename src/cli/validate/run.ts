import { checkConfiguration } from '../../agent/checks.js';
import { schema } from '../../model/generated/schema.js';
import { ConfigFileError, encodeJson, readConfigFile, YangError } from '../../yang/index.js';
import { UsageError } from '../common/exit.js';

export interface ValidateFlags {
  json?: boolean;
}

export async function runValidate(file: string, flags: ValidateFlags): Promise<void> {
  const { config, locate } = await readConfigFile(schema, file).catch((error: unknown) => {
    throw error instanceof ConfigFileError ? new UsageError(error.message) : error;
  });
  try {
    checkConfiguration(config);
  } catch (error) {
    throw error instanceof YangError ? new UsageError(locate(error).message) : error;
  }
  process.stdout.write(
    flags.json ? [...encodeJson(schema.root, config)].join('') : `${file} is valid\n`,
  );
}
