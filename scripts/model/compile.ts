// Turns expanded nodes into the Schema of src/yang/common/schema.ts, still with their descriptions.
import type { ChoiceCase, Choice, Scalar } from '../../src/yang/common/schema.js';
import { childrenOf, expand, isChoiceOrCase } from './expand.js';
import type { ExpandedNode, NodeProperties } from './expand.js';
import { defaultValue, type ResolvedType } from './leaf-types.js';
import type { Statement, YangFile } from './statements.js';

/** What every generated file is written from. */
export interface CompiledModel {
  readonly root: CompiledParent;
  readonly rpcs: readonly CompiledRpc[];
  readonly notifications: readonly CompiledParent[];
  readonly structures: readonly CompiledParent[];
  readonly modules: readonly object[];
}

export interface CompiledRpc {
  readonly name: string;
  readonly module: string;
  readonly member: string;
  readonly description?: string;
  readonly input: CompiledParent;
  readonly output: CompiledParent;
}

interface DataNode extends Readonly<NodeProperties> {
  readonly member: string;
  readonly config: boolean;
  readonly case?: ChoiceCase;
  readonly default?: Scalar | readonly Scalar[];
  readonly mandatoryChoices?: readonly Choice[];
}

/** A container or a list. */
export interface CompiledParent extends DataNode {
  readonly type?: undefined;
  readonly children: readonly CompiledNode[];
}

/** A leaf or a leaf-list. */
interface CompiledLeaf extends DataNode {
  readonly type: ResolvedType;
  readonly children?: undefined;
}

interface CompiledAnydata extends DataNode {
  readonly type?: undefined;
  readonly children?: undefined;
}

export type CompiledNode = CompiledParent | CompiledLeaf | CompiledAnydata;

/** What a node takes from its parent. */
type Context = Pick<DataNode, 'module' | 'config' | 'keys'>;

const topLevel: Context = { module: '', config: true };

/** Leaves of other modules that are secret, and that cannot carry ta:secret. */
const secrets = ['ietf-twamp:secret-key', 'ietf-twamp:token'];

export function compile(modules: readonly YangFile[]): CompiledModel {
  const { nodes, structures } = expand(modules);
  const ofKind = (kind: string): ExpandedNode[] => nodes.filter((node) => node.kind === kind);
  const data = nodes.filter(({ kind }) => kind !== 'rpc' && kind !== 'notification');
  const root = { kind: 'container', name: 'data', module: 'ietf-restconf', children: data };
  return {
    root: compileParent(root, topLevel),
    rpcs: ofKind('rpc').map(compileRpc),
    notifications: ofKind('notification').map((node) =>
      compileParent({ ...node, kind: 'container', config: false }, topLevel),
    ),
    structures: structures.map((node) => compileParent(node, topLevel)),
    modules: modules.map((module) => describeModule(module, modules)),
  };
}

/** A grouping by itself, as if it were a container. */
export function compileGrouping(grouping: Statement, config: boolean): CompiledParent {
  const module = grouping.file.module.name;
  const children = childrenOf(grouping, module);
  const container = { kind: 'container', name: grouping.argument, module, children };
  return compileParent(container, { module, config });
}

function compileRpc({ name, module, description, children }: ExpandedNode): CompiledRpc {
  const message = (kind: 'input' | 'output'): CompiledParent => {
    const node = children.find((child) => child.kind === kind) ?? { children: [] };
    const config = kind === 'input';
    return compileParent({ ...node, kind: 'container', name: kind, module, config }, topLevel);
  };
  const member = `${module}:${name}`;
  return { name, module, member, description, input: message('input'), output: message('output') };
}

/** The node's name in JSON (RFC 7951, section 4). */
const memberName = (node: NodeProperties, parent: Context): string =>
  node.module === parent.module ? node.name : `${node.module}:${node.name}`;

function dataNode<Source extends NodeProperties>(
  source: Source,
  parent: Context,
  inCase?: ChoiceCase,
): Source & DataNode {
  return {
    ...source,
    member: memberName(source, parent),
    config: parent.config && source.config !== false,
    secret: source.secret || secrets.includes(`${source.module}:${source.name}`),
    case: inCase,
  };
}

function compileNode(source: ExpandedNode, parent: Context, inCase?: ChoiceCase): CompiledNode {
  if (!source.type && source.kind !== 'anydata') return compileParent(source, parent, inCase);
  const node = { ...dataNode(source, parent, inCase), children: undefined, defaults: undefined };
  const { type } = source;
  if (!type) return { ...node, type };

  // RFC 7950, sections 7.6.1 and 7.8.2: a mandatory leaf or a key ignores its type's default.
  const typeDefault =
    node.mandatory || parent.keys?.includes(node.member) ? undefined : type.default;
  const texts = source.defaults ?? (typeDefault === undefined ? undefined : [typeDefault]);
  const values = texts?.map((text) => defaultValue(type, text));
  return {
    ...node,
    type,
    units: node.units ?? type.units,
    default: node.kind === 'leaf' ? values?.[0] : values,
  };
}

function compileParent(
  { children, ...source }: ExpandedNode,
  parent: Context,
  inCase?: ChoiceCase,
): CompiledParent {
  const node = dataNode<NodeProperties>(source, parent, inCase);
  if (node.kind === 'list') node.keys ??= [];
  const mandatoryChoices: Choice[] = [];
  const all = flattenChoices(children, node, mandatoryChoices);
  const keys = (node.keys ?? []).map((key) => {
    const leaf = all.find(({ member }) => member === key);
    if (!leaf) throw new Error(`list ${node.name} has no leaf for its key ${key}`);
    return leaf;
  });
  const others = all.filter((child) => !keys.includes(child));
  return { ...node, mandatoryChoices, children: [...keys, ...others] };
}

/** Lifts data nodes out of their choices, notes each node's case, and fills `mandatoryChoices`. */
function flattenChoices(
  nodes: readonly ExpandedNode[],
  parent: Context,
  mandatoryChoices: Choice[],
  outer?: ChoiceCase,
): CompiledNode[] {
  return nodes.flatMap((node) => {
    if (node.kind !== 'choice') return compileNode(node, parent, outer);
    const members = membersOf(node, parent);
    if (node.mandatory) mandatoryChoices.push({ name: node.name, members, outer });
    const context = { ...parent, config: parent.config && node.config !== false };
    return node.children.flatMap((branch) => {
      const own = membersOf(branch, parent);
      const inCase: ChoiceCase = {
        choice: node.name,
        members: own,
        excluded: [
          ...members.filter((member) => !own.includes(member)),
          ...(outer?.excluded ?? []),
        ],
        isDefault: node.defaults?.[0] === branch.name,
        outer,
      };
      const content = branch.kind === 'case' ? branch.children : [branch];
      return flattenChoices(content, context, mandatoryChoices, inCase);
    });
  });
}

function membersOf(node: ExpandedNode, parent: Context): string[] {
  if (!isChoiceOrCase(node)) return [memberName(node, parent)];
  return node.children.flatMap((child) => membersOf(child, parent));
}

/** The module's entry in Schema.modules, from which the agent writes its YANG library. */
function describeModule(module: YangFile, modules: readonly YangFile[]): object {
  const { name, revision, prefix, statement, source } = module;
  const targetsModule = (deviation: Statement): boolean =>
    deviation.resolve(deviation.argument.split('/').at(-1)).module === module;
  return {
    name,
    revision,
    namespace: statement.get('namespace'),
    prefix,
    features: module.topLevel('feature').map(({ argument }) => argument),
    deviations: modules
      .filter((other) => other.topLevel('deviation').some(targetsModule))
      .map((other) => other.name),
    implemented: !name.endsWith('-types'),
    source: name.startsWith('ietf-') ? undefined : source,
    submodules: module.submodules.map((file) => ({
      name: file.name,
      revision: file.revision,
      source: file.source,
    })),
  };
}

/** Whether a node belongs to the agent's own model and not to RESTCONF. */
export const isAgentNode = ({ module }: CompiledNode): boolean =>
  module.startsWith('twamp-') || module === 'ietf-twamp';

/** Whether a node is a list or a leaf-list, and so an array in JSON. */
export const isArray = ({ kind }: CompiledNode): boolean => kind.endsWith('list');
