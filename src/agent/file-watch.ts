import { stat } from 'node:fs/promises';
import { statSync, type BigIntStats } from 'node:fs';

const pollMs = 400;

/**
 * Calls back when a file has changed and then stayed the same for a whole poll, so that one still
 * being written is left alone. Polling the path sees what inotify on the file misses: an editor's
 * rename, and the symbolic link that Kubernetes swaps. Call it before the first read of the file.
 * Returns its undo.
 */
export function watchFile(path: string, onChange: () => void): () => void {
  let reported = stampNow(path);
  let previous = reported;
  let timer: NodeJS.Timeout | undefined = setTimeout(() => void poll(), pollMs).unref();

  async function poll(): Promise<void> {
    const current = await stat(path, { bigint: true }).then(stampOf, () => absent);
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

const stampOf = ({ dev, ino, size, ctimeNs }: BigIntStats): string =>
  `${dev} ${ino} ${size} ${ctimeNs}`;

function stampNow(path: string): string {
  try {
    return stampOf(statSync(path, { bigint: true }));
  } catch {
    return absent;
  }
}
