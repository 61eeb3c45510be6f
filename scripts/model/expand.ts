// Builds the tree of schema nodes: groupings expanded, augments and deviations applied.
import type { WhenComparison, WhenCondition } from '../../src/yang/common/schema.js';
import { resolveType, type ResolvedType } from './leaf-types.js';
import { oneLine, type Statement, type YangFile } from './statements.js';

/** What a node's own substatements say, after any refine or deviate. */
export interface NodeProperties {
  /** The keyword of the statement that defines the node. */
  readonly kind: string;
  readonly name: string;
  readonly module: string;
  description?: string;
  units?: string;
  config?: boolean;
  mandatory?: boolean;
  presence?: boolean;
  secret?: boolean;
  keys?: readonly string[];
  unique?: readonly (readonly string[])[];
  minElements?: number;
  maxElements?: number;
  userOrdered?: boolean;
  when?: WhenCondition;
  /** The groupings that brought this node to its parent, outermost first. */
  groupings?: readonly Statement[];
}

/** A schema node, which may also be a choice, a case, an rpc or a notification. */
export interface ExpandedNode extends NodeProperties {
  /** Absent for a node that the compiler makes up, such as the root. */
  readonly statement?: Statement;
  type?: ResolvedType;
  defaults?: readonly string[];
  readonly children: ExpandedNode[];
}

const dataKeywords = ['container', 'list', 'leaf', 'leaf-list', 'anydata', 'choice', 'case'];
const nodeKeywords = [...dataKeywords, 'rpc', 'input', 'output', 'notification'];

/** Statements that do not change the tree. `if-feature` is among them as every feature is on. */
const ignoredKeywords = ['description', 'reference', 'status', 'if-feature'];

/** Choices and cases are schema nodes that never appear in data. */
export const isChoiceOrCase = ({ kind }: NodeProperties): boolean =>
  kind === 'choice' || kind === 'case';

export function expand(modules: readonly YangFile[]): {
  nodes: ExpandedNode[];
  /** The messages that RFC 8040's yang-data extension defines. */
  structures: ExpandedNode[];
} {
  const files = modules.flatMap((module) => module.files);
  const nodes = files.flatMap(({ statement, module }) => childrenOf(statement, module.name));
  // Shorter paths go first, since an augment may add the target of another.
  const augments = modules
    .flatMap((module) => module.topLevel('augment'))
    .toSorted((a, b) => pathSteps(a).length - pathSteps(b).length);
  for (const augment of augments) applyAugment(findTarget(nodes, augment), augment);
  checkSiblings(nodes);
  for (const deviation of modules.flatMap((module) => module.topLevel('deviation'))) {
    for (const deviate of deviation.all('deviate')) {
      if (!['add', 'replace'].includes(deviate.argument)) {
        deviate.fail('only add and replace are supported');
      }
      setProperties(findTarget(nodes, deviation), deviate);
    }
  }
  const structures = files.flatMap(({ statement, module }) =>
    statement.children
      .filter((child) => extensionName(child) === 'ietf-restconf:yang-data')
      .flatMap((structure) => childrenOf(structure, module.name)),
  );
  return { nodes, structures };
}

function applyAugment(target: ExpandedNode, augment: Statement): void {
  refuseOthers(augment, [...dataKeywords, 'uses']);
  target.children.push(...childrenOf(augment, augment.file.module.name));
}

/** Siblings need distinct names, even in different cases of a choice (RFC 7950, section 6.2.1). */
function checkSiblings(nodes: readonly ExpandedNode[]): void {
  const withoutChoices = (node: ExpandedNode): ExpandedNode[] =>
    isChoiceOrCase(node) ? node.children.flatMap(withoutChoices) : [node];
  const seen = new Map<string, Statement | undefined>();
  for (const { module, name, statement, children } of nodes.flatMap(withoutChoices)) {
    const first = seen.get(`${module}:${name}`);
    if (first) statement?.failAsDuplicateOf(first);
    seen.set(`${module}:${name}`, statement);
    checkSiblings(children);
  }
}

/** The nodes that a statement's substatements define, in the namespace of `module`. */
export function childrenOf(statement: Statement, module: string): ExpandedNode[] {
  return statement.children.flatMap((child) => {
    if (child.keyword === 'uses') return expandUses(child, module);
    if (!nodeKeywords.includes(child.keyword)) return [];
    const node: ExpandedNode = {
      kind: child.keyword,
      name: child.argument || child.keyword,
      module,
      statement: child,
      children: [],
    };
    setProperties(node, child);
    node.children.push(...childrenOf(child, module));
    return node;
  });
}

function expandUses(uses: Statement, module: string): ExpandedNode[] {
  refuseOthers(uses, ['refine']);
  const grouping = uses.definition('grouping');
  const nodes = childrenOf(grouping, module);
  for (const node of nodes) recordGrouping(node, grouping);
  for (const refine of uses.all('refine')) setProperties(findTarget(nodes, refine, module), refine);
  return nodes;
}

function recordGrouping(node: ExpandedNode, grouping: Statement): void {
  node.groupings = [grouping, ...(node.groupings ?? [])];
  if (isChoiceOrCase(node)) for (const child of node.children) recordGrouping(child, grouping);
}

function refuseOthers(statement: Statement, keywords: readonly string[]): void {
  const other = statement.children.find(
    (child) => ![...keywords, ...ignoredKeywords].includes(extensionName(child) ?? child.keyword),
  );
  other?.fail(`this statement is not supported inside ${statement.keyword}`);
}

/**
 * The node that the path in an augment, deviation or refine leads to. A refine gives
 * `usingModule`, since a grouping's nodes take the namespace of the module that uses them.
 */
function findTarget(
  nodes: readonly ExpandedNode[],
  statement: Statement,
  usingModule?: string,
): ExpandedNode {
  let target: ExpandedNode | undefined;
  for (const step of pathSteps(statement)) {
    const { module, name } = statement.resolve(step);
    const wanted = usingModule ?? module.name;
    target =
      (target?.children ?? nodes).find((node) => node.name === name && node.module === wanted) ??
      statement.fail(`there is no node ${step}`);
  }
  return target ?? statement.fail('the path is empty');
}

const pathSteps = ({ argument }: Statement): string[] => argument.split('/').filter(Boolean);

/** `module:name` for a statement that uses an extension. */
function extensionName(statement: Statement): string | undefined {
  if (!statement.keyword.includes(':')) return undefined;
  const { module, name } = statement.resolve(statement.keyword);
  return `${module.name}:${name}`;
}

type Setter = (node: ExpandedNode, statement: Statement) => void;

const words = (text: string): string[] => text.trim().split(/\s+/);

/** What each substatement sets on its node, whether it stands there, in a refine or in a deviate. */
const setters: Record<string, Setter> = {
  description: (node, { argument }) => (node.description = oneLine(argument)),
  type: (node, statement) => (node.type = resolveType(statement)),
  units: (node, { argument }) => (node.units = argument),
  config: (node, { argument }) => (node.config = argument === 'true'),
  mandatory: (node, { argument }) => (node.mandatory = argument === 'true'),
  presence: (node) => (node.presence = true),
  key: (node, { argument }) => (node.keys = words(argument)),
  unique: (node, statement) => {
    if (statement.argument.includes('/')) {
      statement.fail('only leaves of the entry itself are supported');
    }
    node.unique = [...(node.unique ?? []), words(statement.argument)];
  },
  'min-elements': (node, { argument }) => (node.minElements = Number(argument) || undefined),
  'max-elements': (node, { argument }) => (node.maxElements = Number(argument) || undefined),
  'ordered-by': (node, { argument }) => (node.userOrdered = argument === 'user'),
  when: (node, statement) => {
    if (isChoiceOrCase(node)) statement.fail('put it on the data nodes');
    node.when = parseCondition(statement);
  },
  'twamp-agent:secret': (node) => (node.secret = true),
};

/** Stops the build at any substatement that the agent would not enforce. */
function setProperties(node: ExpandedNode, statement: Statement): void {
  const defaults = statement.all('default').map(({ argument }) => argument);
  if (defaults.length > 0) node.defaults = defaults;
  for (const child of statement.children) {
    const setter = setters[extensionName(child) ?? child.keyword];
    if (setter) setter(node, child);
    else if (![...nodeKeywords, ...ignoredKeywords, 'uses', 'default'].includes(child.keyword)) {
      child.fail('this statement is not supported here');
    }
  }
}

/** Reads the only XPath that the modules use: tests of siblings, joined as (a or b) and (c or d). */
function parseCondition(when: Statement): WhenCondition {
  const text = oneLine(when.argument);
  const unsupported = (): never =>
    when.fail("only ../leaf, ../leaf = 'x' and ../leaf != 'x' are supported");
  const comparison = (term: string): WhenComparison => {
    const [, sibling = '', operator = 'exists', value] =
      /^\.\.\/([\w-]+)(?: ?(!?=) ?'([^']*)')?$/.exec(term) ?? unsupported();
    return { sibling, operator: operator as WhenComparison['operator'], value };
  };
  const clauses = text.split(' and ').map((clause, _, all) => {
    const inner = /^\((.*)\)$/.exec(clause)?.[1];
    if (!inner && all.length > 1 && clause.includes(' or ')) unsupported();
    return (inner ?? clause).split(' or ').map(comparison);
  });
  return { text, clauses };
}
