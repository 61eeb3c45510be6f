// Turns expanded nodes into the Schema of src/yang/schema.ts, still with their descriptions.
import { childrenOf, expand, isBranch } from './expand.js';
import { defaultValue } from './leaf-types.js';

/** Leaves that are secret although their module cannot say so. */
const secrets = ['ietf-twamp:secret-key', 'ietf-twamp:token'];

export function compile(modules) {
  const { nodes, structures } = expand(modules);
  const outside = { module: '', config: true };
  const ofKind = (kind) => nodes.filter((node) => node.kind === kind);
  const data = nodes.filter(({ kind }) => kind !== 'rpc' && kind !== 'notification');
  const root = { kind: 'container', name: 'data', module: 'ietf-restconf', children: data };
  return {
    root: finish(root, outside),
    rpcs: ofKind('rpc').map((rpc) => finishRpc(rpc, outside)),
    notifications: ofKind('notification').map((node) =>
      finish({ ...node, kind: 'container', config: false }, outside),
    ),
    structures: structures.map((node) => finish(node, outside)),
    modules: modules.map((module) => describeModule(module, modules)),
  };
}

/** A grouping by itself, as if it were a container. */
export function compileGrouping(grouping, config) {
  const module = grouping.module.name;
  const node = {
    kind: 'container',
    name: grouping.argument,
    module,
    children: childrenOf(grouping, module),
  };
  return finish(node, { module, config });
}

function finishRpc({ name, module, description, children }, outside) {
  const part = (kind, config) => {
    const node = children.find((child) => child.kind === kind) ?? { children: [] };
    return finish({ ...node, kind: 'container', name: kind, module, config }, outside);
  };
  return {
    name,
    module,
    member: `${module}:${name}`,
    description,
    input: part('input', true),
    output: part('output', false),
  };
}

const memberName = (node, parent) =>
  node.module === parent.module ? node.name : `${node.module}:${node.name}`;

function finish({ children, defaults, ...source }, parent, option) {
  const node = {
    ...source,
    member: memberName(source, parent),
    config: parent.config && source.config !== false,
    secret: source.secret || secrets.includes(`${source.module}:${source.name}`),
    case: option,
  };
  if (node.type) return finishLeaf(node, defaults, parent);
  if (node.kind === 'anydata') return node;

  if (node.kind === 'list') node.keys ??= [];
  node.mandatoryChoices = [];
  const all = flatten(children, node);
  const keys = (node.keys ?? []).map((key) => all.find(({ member }) => member === key));
  node.children = [...keys, ...all.filter((child) => !keys.includes(child))];
  return node;
}

function finishLeaf(node, defaults, parent) {
  const { type } = node;
  const mayInherit =
    !node.mandatory && !parent.keys?.includes(node.member) && type.default !== undefined;
  const values = (defaults ?? (mayInherit ? [type.default] : undefined))?.map((text) =>
    defaultValue(type, text),
  );
  return {
    ...node,
    units: node.units ?? type.units,
    default: node.kind === 'leaf' ? values?.[0] : values,
  };
}

/** Lifts data nodes out of their choices, noting the case on each. */
function flatten(nodes, parent, outer, config = parent.config) {
  return nodes.flatMap((node) => {
    if (node.kind !== 'choice') return finish(node, { ...parent, config }, outer);
    const members = membersOf(node, parent);
    if (node.mandatory) parent.mandatoryChoices.push({ name: node.name, members, outer });
    return node.children.flatMap((branch) => {
      const own = membersOf(branch, parent);
      const option = {
        choice: node.name,
        members: own,
        rivals: [...members.filter((member) => !own.includes(member)), ...(outer?.rivals ?? [])],
        isDefault: node.defaults?.[0] === branch.name,
        outer,
      };
      const content = branch.kind === 'case' ? branch.children : [branch];
      return flatten(content, parent, option, config && node.config !== false);
    });
  });
}

function membersOf(node, parent) {
  if (!isBranch(node)) return [memberName(node, parent)];
  return node.children.flatMap((child) => membersOf(child, parent));
}

function describeModule(module, modules) {
  const { name, revision, namespace, prefix, statement, source } = module;
  const deviates = (deviation) =>
    deviation.resolve(deviation.argument.split('/').at(-1)).module === module;
  return {
    name,
    revision,
    namespace,
    prefix,
    features: statement.all('feature').map(({ argument }) => argument),
    deviations: modules
      .filter((other) => other.statement.all('deviation').some(deviates))
      .map((other) => other.name),
    implemented: !name.endsWith('-types'),
    source: name.startsWith('ietf-') ? undefined : source,
  };
}
