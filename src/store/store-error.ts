/** The state directory cannot be used. The message names the file, the cause and the remedy. */
export class StoreError extends Error {
  override name = 'StoreError';
}

export function damagedFileError(file: string, finding: string): StoreError {
  return new StoreError(
    `${file} is damaged (${finding}) and was left as it is: ` +
      'restore it from a backup, or move it away to start afresh',
  );
}

/** Whether an SQLite or system error has one of these codes, or an extended form of it. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  const code = error instanceof Error && 'code' in error ? String(error.code) : '';
  return codes.some((prefix) => code.startsWith(prefix));
}
