import { withDefaults, type DataObject } from '../yang/index.js';
import { schema } from './generated/schema.js';
import type { RootSettings } from './generated/types.js';

/** A stored tree with its defaults filled in. What is identical in two trees stays identical. */
export const settingsOf = (tree: DataObject): RootSettings =>
  withDefaults(schema.root, tree) as RootSettings;
