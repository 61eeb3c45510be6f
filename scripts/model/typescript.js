// Writes the model's TypeScript types.
import { compileGrouping } from './compile.js';
import { candidateNames, Definitions, isOurs, pascalCase } from './shapes.js';

const header = `// XConfig is configuration as stored, XSettings the same with its defaults filled in, and XState
// the read-only part. uint64 and decimal64 values are strings (RFC 7951).`;

const isKey = (node, parent) => parent.keys?.includes(node.member);
const isUnconditional = (node) => !node.case && !node.when;
const isRequired = (node, parent) =>
  isKey(node, parent) || (node.mandatory && isUnconditional(node));
const isAlwaysFilled = (node) =>
  node.default !== undefined ||
  node.kind.endsWith('list') ||
  (node.kind === 'container' && !node.presence);

/** Which children each view of a node has, and which of them are always there. */
const views = {
  Config: { has: (node) => node.config, always: isRequired },
  Settings: {
    has: (node) => node.config,
    always: (node, parent) =>
      isRequired(node, parent) || (isUnconditional(node) && isAlwaysFilled(node)),
  },
  State: { has: (node) => !node.config && !node.secret, always: isRequired },
};

class TypeWriter {
  definitions = new Definitions();
  groupings = new Set();

  /** Defines one view of a node under its best free name. */
  object(node, view, lineage, names = candidateNames(lineage).map((name) => name + view)) {
    const fields = node.children
      .filter(views[view].has)
      .map((child) => this.field(child, node, view, lineage));
    const body = fields.length > 0 ? `{\n${fields.join('\n')}\n}` : 'Record<string, never>';
    return this.definitions.define(names, body);
  }

  field(node, parent, view, lineage) {
    let type = node.type ? this.leaf(node.type) : this.object(node, view, [...lineage, node]);
    if (node.kind.endsWith('list')) {
      // State that hangs from configuration may be produced lazily.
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

  leaf(type) {
    if (type.members) {
      return [...new Set(type.members.map((member) => this.leaf(member)))].join(' | ');
    }
    if (type.base !== 'enumeration') {
      return (
        { integer: 'number', boolean: 'boolean', empty: 'readonly [null]' }[type.base] ?? 'string'
      );
    }
    const union = type.names.map((name) => `'${name}'`).join(' | ');
    return type.typedef ? this.definitions.define([pascalCase(type.typedef)], union) : union;
  }

  /** Defines every view that a node has, and those of the nodes and groupings inside it. */
  tree(node, lineage, stems) {
    for (const [view, { has }] of Object.entries(views)) {
      const isUseful = node.children.some(has) || (view !== 'State' && node.presence);
      if (isUseful) {
        this.object(
          node,
          view,
          lineage,
          stems?.map((stem) => stem + view),
        );
      }
    }
    for (const child of node.children) {
      for (const grouping of child.groupings ?? []) this.grouping(grouping, node.config);
      if (child.children) this.tree(child, [...lineage, child]);
    }
  }

  grouping(statement, config) {
    if (this.groupings.has(statement)) return;
    this.groupings.add(statement);
    const node = compileGrouping(statement, config);
    const name = pascalCase(node.name);
    const [only, second] = node.children;
    if (!second && only.name === node.name) return;
    this.tree(
      node,
      [{ ...node, groupings: [] }],
      [name.replace(/(Settings|State)$/, ''), `${name}Grouping`],
    );
  }
}

export function typeDeclarations({ root, rpcs, notifications }) {
  const writer = new TypeWriter();
  writer.tree({ ...root, children: root.children.filter(isOurs) }, [], ['Root']);

  const operations = rpcs.map(({ name, input, output }) => {
    const part = (node, view) =>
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
