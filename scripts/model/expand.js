// Builds the tree of schema nodes: groupings expanded, augments and deviations applied.
import { resolveType } from './leaf-types.js';
import { oneLine } from './statements.js';

const dataKeywords = ['container', 'list', 'leaf', 'leaf-list', 'anydata', 'choice', 'case'];
const nodeKeywords = [...dataKeywords, 'rpc', 'input', 'output', 'notification'];

/** Statements that leave the tree as it is. Every feature is on. Anything else stops the build. */
const inertKeywords = ['description', 'reference', 'status', 'if-feature'];

/** A choice or a case, which never appears in data. */
export const isBranch = ({ kind }) => kind === 'choice' || kind === 'case';

const flag =
  (name) =>
  (node, { argument }) =>
    (node[name] = argument === 'true');
const count =
  (name) =>
  (node, { argument }) =>
    (node[name] = Number(argument) || undefined);
const words = (text) => text.trim().split(/\s+/);

/** What each substatement sets on its node, be it written there, in a refine or in a deviate. */
const properties = {
  description: (node, { argument }) => (node.description = oneLine(argument)),
  type: (node, statement) => (node.type = resolveType(statement)),
  units: (node, { argument }) => (node.units = argument),
  config: flag('config'),
  mandatory: flag('mandatory'),
  presence: (node) => (node.presence = true),
  key: (node, { argument }) => (node.keys = words(argument)),
  unique: (node, statement) => {
    if (statement.argument.includes('/')) {
      statement.fail('only leaves of the entry itself are supported');
    }
    node.unique = [...(node.unique ?? []), words(statement.argument)];
  },
  'min-elements': count('minElements'),
  'max-elements': count('maxElements'),
  'ordered-by': (node, { argument }) => (node.userOrdered = argument === 'user'),
  when: (node, statement) => {
    if (isBranch(node)) statement.fail('put it on the data nodes');
    node.when = condition(statement);
  },
};

function setProperties(node, statement) {
  const defaults = statement.all('default').map(({ argument }) => argument);
  if (defaults.length > 0) node.defaults = defaults;
  for (const child of statement.children) {
    if (Object.hasOwn(properties, child.keyword)) properties[child.keyword](node, child);
    else if (isExtension(child, 'twamp-agent', 'secret')) node.secret = true;
    else if (![...nodeKeywords, ...inertKeywords, 'uses', 'default'].includes(child.keyword)) {
      child.fail('this statement is not supported here');
    }
  }
}

function isExtension(statement, moduleName, extension) {
  if (!statement.keyword.includes(':')) return false;
  const { module, name } = statement.resolve(statement.keyword);
  return module.name === moduleName && name === extension;
}

/** The XPath that the modules use: tests of siblings, joined as (a or b) and (c or d). */
function condition(statement) {
  const text = oneLine(statement.argument);
  const unsupported = () =>
    statement.fail("only ../leaf, ../leaf = 'x' and ../leaf != 'x' are supported");
  const comparison = (term) => {
    const [, sibling, operator = 'exists', value] =
      /^\.\.\/([\w-]+)(?: ?(!?=) ?'([^']*)')?$/.exec(term) ?? unsupported();
    return { sibling, operator, value };
  };
  const clauses = text.split(' and ').map((clause, _, all) => {
    const inner = /^\((.*)\)$/.exec(clause)?.[1];
    if (!inner && all.length > 1 && clause.includes(' or ')) unsupported();
    return (inner ?? clause).split(' or ').map(comparison);
  });
  return { text, clauses };
}

/** The nodes that a statement's substatements define, in the namespace of `module`. */
export function childrenOf(statement, module) {
  return statement.children.flatMap((child) => {
    if (child.keyword === 'uses') return use(child, module);
    if (!nodeKeywords.includes(child.keyword)) return [];
    const node = { kind: child.keyword, name: child.argument ?? child.keyword, module };
    setProperties(node, child);
    return { ...node, children: childrenOf(child, module) };
  });
}

function use(statement, module) {
  refuseOthers(statement, ['refine']);
  const grouping = statement.definition('grouping');
  const children = childrenOf(grouping, module);
  for (const child of children) markAsFrom(grouping, child);
  for (const refine of statement.all('refine')) {
    setProperties(find({ children }, refine, module), refine);
  }
  return children;
}

function markAsFrom(grouping, node) {
  node.groupings = [grouping, ...(node.groupings ?? [])];
  if (isBranch(node)) for (const child of node.children) markAsFrom(grouping, child);
}

function refuseOthers(statement, keywords) {
  const other = statement.children.find(
    ({ keyword }) => ![...keywords, ...inertKeywords].includes(keyword),
  );
  other?.fail(`this statement is not supported inside ${statement.keyword}`);
}

/** The node that a statement's argument is the path of. */
function find(top, statement, localModule) {
  const steps = statement.argument.split('/').filter((step) => step !== '');
  return steps.reduce((parent, step) => {
    const { module, name } = statement.resolve(step);
    const wanted = localModule ?? module.name;
    const node = parent.children.find((child) => child.name === name && child.module === wanted);
    return node ?? statement.fail(`there is no node ${step}`);
  }, top);
}

export function expand(modules) {
  const top = { children: modules.flatMap(({ statement, name }) => childrenOf(statement, name)) };
  for (const augment of modules.flatMap(({ statement }) => statement.all('augment'))) {
    refuseOthers(augment, [...dataKeywords, 'uses']);
    find(top, augment).children.push(...childrenOf(augment, augment.module.name));
  }
  for (const deviation of modules.flatMap(({ statement }) => statement.all('deviation'))) {
    for (const deviate of deviation.all('deviate')) {
      if (!['add', 'replace'].includes(deviate.argument)) {
        deviate.fail('only add and replace are supported');
      }
      setProperties(find(top, deviation), deviate);
    }
  }
  const structures = modules.flatMap(({ statement, name }) =>
    statement.children
      .filter((child) => isExtension(child, 'ietf-restconf', 'yang-data'))
      .flatMap((structure) => childrenOf(structure, name)),
  );
  return { nodes: top.children, structures };
}
