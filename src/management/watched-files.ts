import { readFile } from 'node:fs/promises';
import { reasonOf } from '../yang/index.js';
import type { Log } from '../common/log.js';

const pollPeriodMs = 1000;

/** A security flag, or the file that it names, is wrong. */
export class SettingsError extends Error {
  override name = 'SettingsError';
}

/** A value parsed from files, and parsed again when their content changes. */
export interface WatchedFiles<T> {
  readonly initial: T;
  /** Content that does not parse is logged and ignored. Returns a function that stops watching. */
  watch(log: Log, onChange: (value: T) => void): () => void;
}

/**
 * Changes are found by comparing content: Kubernetes updates a file by swapping a symbolic link,
 * and a copied file may keep its modification time.
 */
export async function loadWatchedFiles<T>(
  paths: readonly string[],
  parse: (contents: Buffer[]) => T,
): Promise<WatchedFiles<T>> {
  let known = await readAll(paths);

  async function poll(onChange: (value: T) => void): Promise<boolean> {
    const contents = await readAll(paths);
    if (contents.every((content, index) => known[index]?.equals(content))) return false;
    onChange(parse(contents));
    known = contents;
    return true;
  }

  return {
    initial: parse(known),
    watch(log, onChange) {
      let lastReason: string | undefined;
      const succeeded = (reloaded: boolean): void => {
        if (reloaded) log.info({ files: paths }, 'reloaded');
        lastReason = undefined;
      };
      const failed = (error: unknown): void => {
        const reason = reasonOf(error);
        if (reason !== lastReason) log.error({ reason }, 'not reloaded: the old content stays');
        lastReason = reason;
      };
      const timer = setInterval(() => void poll(onChange).then(succeeded, failed), pollPeriodMs);
      timer.unref();
      return () => clearInterval(timer);
    },
  };
}

function readAll(paths: readonly string[]): Promise<Buffer[]> {
  return Promise.all(
    paths.map((path) =>
      readFile(path).catch((error: unknown) => {
        throw new SettingsError(`cannot read ${path}: ${reasonOf(error)}`);
      }),
    ),
  );
}
