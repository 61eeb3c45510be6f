// Writes the model's TypeScript types.
import { compileGrouping, isAgentNode, isArray } from './compile.js';
import type { CompiledModel, CompiledNode, CompiledParent } from './compile.js';
import type { ResolvedType } from './leaf-types.js';
import { candidateNames, Definitions, pascalCase, type Lineage } from './naming.js';
import type { Statement } from './statements.js';

const header = `// XConfig is configuration as stored, XSettings the same with its defaults filled in, and XState
// the read-only part. uint64 and decimal64 values are strings (RFC 7951).`;

const isUnconditional = (node: CompiledNode): boolean => !node.case && !node.when;
const isRequired = (node: CompiledNode, parent: CompiledParent): boolean =>
  parent.keys?.includes(node.member) || (node.mandatory === true && isUnconditional(node));
const isAlwaysFilled = (node: CompiledNode): boolean =>
  node.default !== undefined || isArray(node) || (node.kind === 'container' && !node.presence);

/** Each container or list gets up to three types, and the view is the suffix of the type's name. */
const viewNames = ['Config', 'Settings', 'State'] as const;
type ViewName = (typeof viewNames)[number];

interface ViewRules {
  /** Whether the view has this child. */
  readonly has: (node: CompiledNode) => boolean;
  /** Whether the child is never absent from the view. */
  readonly always: (node: CompiledNode, parent: CompiledParent) => boolean;
}

const views: Record<ViewName, ViewRules> = {
  Config: { has: (node) => node.config, always: isRequired },
  Settings: {
    has: (node) => node.config,
    always: (node, parent) =>
      isRequired(node, parent) || (isUnconditional(node) && isAlwaysFilled(node)),
  },
  State: { has: (node) => !node.config && !node.secret, always: isRequired },
};

class TypeWriter {
  readonly definitions = new Definitions<string>();
  private readonly writtenGroupings = new Set<Statement>();

  /** Defines one view of a node under its best free name. */
  object(
    node: CompiledParent,
    view: ViewName,
    lineage: Lineage,
    names = candidateNames(lineage).map((name) => name + view),
  ): string {
    const fields = node.children
      .filter(views[view].has)
      .map((child) => this.field(child, node, view, lineage));
    const body = fields.length > 0 ? `{\n${fields.join('\n')}\n}` : 'Record<string, never>';
    return this.definitions.define(names, body);
  }

  private field(
    node: CompiledNode,
    parent: CompiledParent,
    view: ViewName,
    lineage: Lineage,
  ): string {
    let type = 'unknown';
    if (node.type) type = this.leaf(node.type);
    if (node.children) type = this.object(node, view, [...lineage, node]);
    if (isArray(node)) {
      // The agent may produce a state list lazily where the list's parent is configuration.
      const isLazy = view === 'State' && node.kind === 'list' && parent.config;
      type = isLazy ? `Iterable<${type}>` : `readonly ${type.includes('|') ? `(${type})` : type}[]`;
    }
    const facts = [
      node.type?.name,
      node.type?.fractionDigits && `${node.type.fractionDigits} digits`,
      node.units,
    ];
    const note = node.type?.ranges ? ` (${facts.filter(Boolean).join(', ')})` : '';
    const key = /^\w+$/.test(node.member) ? node.member : `'${node.member}'`;
    const mark = views[view].always(node, parent) ? '' : '?';
    return `  /** ${node.description ?? node.name}${note} */\n  readonly ${key}${mark}: ${type};`;
  }

  private leaf(type: ResolvedType): string {
    if (type.members) {
      return [...new Set(type.members.map((member) => this.leaf(member)))].join(' | ');
    }
    if (type.base !== 'enumeration') {
      return (
        { integer: 'number', boolean: 'boolean', empty: 'readonly [null]' }[type.base] ?? 'string'
      );
    }
    const union = (type.names ?? []).map((name) => `'${name}'`).join(' | ');
    return type.typedef ? this.definitions.define([pascalCase(type.typedef)], union) : union;
  }

  /** Defines every view that a node has, and the views of the nodes and groupings inside it. */
  tree(node: CompiledParent, lineage: Lineage, stems?: readonly string[]): void {
    for (const view of viewNames) {
      const names = stems?.map((stem) => stem + view);
      const isUseful = node.children.some(views[view].has) || (view !== 'State' && node.presence);
      if (isUseful) this.object(node, view, lineage, names);
    }
    for (const child of node.children) {
      for (const grouping of child.groupings ?? []) this.grouping(grouping, node.config);
      if (child.children) this.tree(child, [...lineage, child]);
    }
  }

  private grouping(statement: Statement, config: boolean): void {
    if (this.writtenGroupings.has(statement)) return;
    this.writtenGroupings.add(statement);
    const node = compileGrouping(statement, config);
    const name = pascalCase(node.name);
    // A grouping that only wraps a node of its own name would take that node's type name.
    if (node.children.length === 1 && node.children[0]?.name === node.name) return;
    this.tree(
      node,
      [{ ...node, groupings: [] }],
      [name.replace(/(Settings|State)$/, ''), `${name}Grouping`],
    );
  }
}

export function typeDeclarations({ root, rpcs, notifications }: CompiledModel): string {
  const writer = new TypeWriter();
  writer.tree({ ...root, children: root.children.filter(isAgentNode) }, [], ['Root']);

  const operations = rpcs.map(({ name, input, output }) => {
    const part = (node: CompiledParent, view: ViewName): string =>
      writer.object(node, view, [{ name }], [pascalCase(`${name}-${node.name}`)]);
    return `  '${name}': { input: ${part(input, 'Settings')}; output: ${part(output, 'State')} };`;
  });
  const events = notifications.map((node) => {
    const name = writer.object(node, 'State', [node], [`${pascalCase(node.name)}Notification`]);
    return `  '${node.name}': ${name};`;
  });
  return [
    header,
    ...[...writer.definitions].map(([name, body]) => `export type ${name} = ${body};`),
    `/** Each input has its defaults filled in. */\nexport type Operations = {\n${operations.join('\n')}\n};`,
    `export type Notifications = {\n${events.join('\n')}\n};`,
  ].join('\n\n');
}
