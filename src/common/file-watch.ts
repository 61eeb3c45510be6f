import { stat } from 'node:fs/promises';
import { statSync, type BigIntStats } from 'node:fs';

const pollMs = 400;

/**
 * Calls back when a file has changed and then stayed the same for a whole poll, so that a file
 * still being written is left alone. Polling the path sees what inotify on the file misses: an
 * editor's rename, and the symbolic link that Kubernetes swaps. Call it before the first read of
 * the file. Returns a function that stops watching.
 */
export function watchFile(path: string, onChange: () => void): () => void {
  let reported = currentFingerprint(path);
  let previous = reported;
  let timer: NodeJS.Timeout | undefined = setTimeout(() => void poll(), pollMs).unref();

  async function poll(): Promise<void> {
    const current = await stat(path, { bigint: true }).then(fingerprintOf, () => absent);
    if (!timer) return;
    timer.refresh();
    const hasSettled = current === previous;
    previous = current;
    if (!hasSettled || current === reported) return;
    reported = current;
    onChange();
  }

  return () => {
    clearTimeout(timer);
    timer = undefined;
  };
}

const absent = '';

const fingerprintOf = ({ dev, ino, size, ctimeNs }: BigIntStats): string =>
  `${dev} ${ino} ${size} ${ctimeNs}`;

function currentFingerprint(path: string): string {
  try {
    return fingerprintOf(statSync(path, { bigint: true }));
  } catch {
    return absent;
  }
}
