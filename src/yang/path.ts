import { YangError } from './common/error.js';
import { findChild, isParent, splitName } from './common/schema.js';
import type {
  LeafListNode,
  LeafNode,
  Path,
  Scalar,
  Schema,
  SchemaNode,
  Step,
} from './common/schema.js';
import { unknownChild } from './suggestions.js';
import { readValue } from './values.js';

export const nodeAt = (schema: Schema, path: Path): SchemaNode => path.at(-1)?.node ?? schema.root;

/** Extends a path by the child with this JSON name. Keys are made canonical. */
function descend(schema: Schema, path: Path, member: string, keys?: readonly Scalar[]): Path {
  const parent = nodeAt(schema, path);
  if (!isParent(parent)) {
    throw new YangError('unknown-element', `${parent.name} has nothing inside it`, { path });
  }
  if (parent.kind === 'list' && !path.at(-1)?.keys) {
    const example = `${parent.name}=${parent.keys.join(',').toUpperCase()}`;
    throw new YangError('missing-element', `name one entry of the list, as in ${example}`, {
      path,
    });
  }
  const { name, module } = splitName(member);
  const node = findChild(parent, name, module);
  if (!node) throw unknownChild(parent, member, { path });
  return [...path, keys ? { node, keys: readKeys(node, keys, [...path, { node }]) } : { node }];
}

function keyLeaves(node: SchemaNode): (LeafNode | LeafListNode)[] {
  if (node.kind === 'leaf-list') return [node];
  if (node.kind !== 'list') return [];
  return node.children.slice(0, node.keys.length).filter((child) => child.kind === 'leaf');
}

function readKeys(node: SchemaNode, keys: readonly Scalar[], path: Path): Scalar[] {
  const leaves = keyLeaves(node);
  if (keys.length !== leaves.length) {
    const names = leaves.map((leaf) => leaf.name).join(',');
    const message = names
      ? `an entry of ${node.name} is named by ${names}; write a comma inside a key as %2C`
      : `${node.name} takes no key`;
    throw new YangError('invalid-value', message, { path });
  }
  return leaves.map((leaf, i) => readValue(leaf, String(keys[i]), 'text', { path }) as Scalar);
}

/** Builds a path in code: `pathOf(schema, 'example:top', ['list', key], 'leaf')`. */
export function pathOf(
  schema: Schema,
  ...steps: (string | readonly [string, ...Scalar[]])[]
): Path {
  return steps.reduce<Path>((path, step) => {
    if (typeof step === 'string') return descend(schema, path, step);
    const [member, ...keys] = step;
    return descend(schema, path, member, keys);
  }, []);
}

/** Reads a percent-encoded resource identifier (RFC 8040, section 3.5.3) that starts at `base`. */
export function parsePath(schema: Schema, text: string, base: Path = []): Path {
  return text
    .split('/')
    .filter((segment) => segment !== '')
    .reduce((path, segment) => {
      const equals = segment.indexOf('=');
      if (equals < 0) return descend(schema, path, unescape(segment));
      const keys = segment.slice(equals + 1).split(',');
      return descend(schema, path, unescape(segment.slice(0, equals)), keys.map(unescape));
    }, base);
}

function unescape(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new YangError('invalid-value', 'the path has a bad percent escape; write "%" as %25');
  }
}

/** The inverse of `parsePath`: `/example:top/list=key/leaf`. */
export function formatResource(path: Path): string {
  const keyText = (keys: readonly Scalar[]): string => `=${keys.map(encodeURIComponent).join(',')}`;
  return path.map(({ node, keys }) => `/${node.member}${keys ? keyText(keys) : ''}`).join('');
}

/** An instance-identifier (RFC 7951, section 6.11): `/example:top/list[name='key']/leaf`. */
export function formatPath(path: Path): string {
  return path.map((step) => `/${step.node.member}${predicates(step)}`).join('') || '/';
}

function predicates({ node, keys = [] }: Step): string {
  const names = node.kind === 'list' ? node.keys : ['.'];
  const literal = (text: string): string => (text.includes("'") ? `"${text}"` : `'${text}'`);
  return keys.map((key, i) => `[${names[i]}=${literal(String(key))}]`).join('');
}
