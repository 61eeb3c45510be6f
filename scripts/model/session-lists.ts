// Writes session-lists.ts: where each list that ta:sessions marks lies in the datastore.
import type { CompiledModel, CompiledParent } from './compile.js';
import type { Statement } from './statements.js';

interface PathStep {
  readonly name: string;
  readonly keys?: readonly string[];
}

interface MarkedList {
  readonly mark: Statement;
  readonly path: readonly PathStep[];
}

const declarations = `export interface SessionListStep {
  /** The member's name in JSON (RFC 7951). */
  readonly name: string;
  /** The key leaves, where the step is a list. */
  readonly keys?: readonly string[];
}

/** A list whose entries are sessions, each with its \`results\`. */
export interface SessionList {
  readonly kind: string;
  /** The steps from the root of the datastore to the list. */
  readonly path: readonly SessionListStep[];
}`;

/** The source of a module that imports nothing, so that a browser page can use it too. */
export function sessionListsSource({ root }: CompiledModel): string {
  const includeOrder = ({ mark: { file } }: MarkedList): number => file.module.files.indexOf(file);
  const entries = markedLists(root, [], false)
    .toSorted((a, b) => includeOrder(a) - includeOrder(b))
    .map(({ mark, path }) => `  ${JSON.stringify({ kind: mark.argument, path })},`);
  return [
    `${declarations}\n`,
    '/** In the order in which twamp-agent includes its submodules. */',
    'export const sessionLists: readonly SessionList[] = [',
    ...entries,
    '];',
  ].join('\n');
}

/** Finds the marked lists below `parent`, and stops the build where marks and results disagree. */
function markedLists(
  parent: CompiledParent,
  parentPath: readonly PathStep[],
  isInsideMarked: boolean,
): MarkedList[] {
  return parent.children.flatMap((node) => {
    if (!node.children) return [];
    const path = [...parentPath, { name: node.member, keys: node.keys }];
    const place = path.map(({ name }) => `/${name}`).join('');
    const mark = node.sessionsMark;
    const hasResults = node.children.some(
      ({ kind, module, name }) =>
        kind === 'container' && module === 'twamp-agent' && name === 'results',
    );
    if (mark && !hasResults) mark.fail(`the list ${place} has no results`);
    if (!mark && !isInsideMarked && node.kind === 'list' && hasResults) {
      throw new Error(`the list ${place} has results; mark it with ta:sessions "KIND"`);
    }
    const below = markedLists(node, path, isInsideMarked || mark !== undefined);
    return mark ? [{ mark, path }, ...below] : below;
  });
}
