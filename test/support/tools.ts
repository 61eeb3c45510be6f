import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The full path of a program on PATH. */
export function which(program: string) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
}

/** For `describe.skipIf`: a developer may lack a Debian tool, but in CI its absence fails. */
export function lacks(...programs: string[]) {
  const missing = programs.filter((program) => !which(program));
  if (missing.length > 0 && process.env.CI) throw new Error(`not installed: ${missing.join(', ')}`);
  return missing.length > 0;
}

/** For `describe.skipIf`: perfSONAR is optional everywhere, since recordings stand in for it. */
export const lacksPerfsonar = () => !['twping', 'twampd', 'owping', 'owampd'].every(which);
