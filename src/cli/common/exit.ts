export const exitStatus = { success: 0, failed: 1, usage: 2, inconclusive: 3 } as const;

/** Ends a command with a one-line message, no stack, and an exit status. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly status: number = exitStatus.failed,
  ) {
    super(message);
  }
}

/** Wrong usage or configuration. */
export class UsageError extends CommandError {
  constructor(message: string) {
    super(message, exitStatus.usage);
  }
}

/** Handles an error on standard output. A closed pipe, as after `| head`, is not a failure. */
export function exitOnOutputError({ code, message }: NodeJS.ErrnoException): never {
  if (code === 'EPIPE') process.exit();
  console.error(`error: cannot write the output: ${message}`);
  process.exit(exitStatus.failed);
}
