import { mkdtempSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { scratchFolder } from './scratch.js';

/** A file as the kubelet mounts a ConfigMap or a Secret: behind a link that it swaps. */
export function projectedVolume(name: string, content: string) {
  const folder = scratchFolder();
  function swap(next: string) {
    const version = mkdtempSync(join(folder, '..version'));
    writeFileSync(join(version, name), next);
    symlinkSync(basename(version), join(folder, '..data_tmp'));
    renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
  }
  swap(content);
  symlinkSync(join('..data', name), join(folder, name));
  return { path: join(folder, name), swap };
}
