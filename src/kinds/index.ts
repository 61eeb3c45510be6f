// The only list of kinds. The build also reads it, to give the status page each folder's view.ts.
import type { Kind } from '../session/kind.js';

const folders: { kind: Kind }[] = await Promise.all([
  import('./twamp/index.js'),
  import('./owamp/index.js'),
  import('./light/index.js'),
  import('./dns/index.js'),
  import('./icmp/index.js'),
  import('./mesh/index.js'),
]);

/** Kinds are checked, started and shown in this order. */
export const kinds: readonly Kind[] = folders.map(({ kind }) => kind);
