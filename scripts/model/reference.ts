// Writes docs/model.md: a table for each large node, and one for each grouping that is shared.
import { compileGrouping, isAgentNode, isArray } from './compile.js';
import type { CompiledModel, CompiledNode, CompiledParent } from './compile.js';
import type { Statement } from './statements.js';
import { constraints, typeInWords } from './wording.js';

const introduction = `# Model reference

Every node of the agent's YANG modules, with the deviations applied. \`npm run build\` writes this page
from [yang/](../yang). [Configuration](configuration.md) has worked examples, and
[RESTCONF](restconf.md) says how to read and edit the nodes.

- Names are as in JSON. \`name[]\` is a list or a leaf-list, and \`a/b\` is \`b\` inside \`a\`.
- **ro** marks state, which cannot be edited.
- In JSON, \`uint64\` and \`decimal64\` values are strings. \`decimal64(5)\` has at most five decimals.
- A node of \`twamp-agent\` directly inside a node of \`ietf-twamp\` is written \`twamp-agent:name\`. That
  holds for shared groups too.`;

/** A node or grouping with more rows than this gets a table of its own. */
const maxInlineRows = 6;

const rowCount = (nodes: readonly CompiledNode[]): number =>
  nodes.reduce((sum, node) => sum + 1 + rowCount(node.children ?? []), 0);
const anchor = (title: string): string =>
  title
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
const link = (title: string, text = title): string => `[${text}](#${anchor(title)})`;
const row = (cells: readonly string[]): string =>
  `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

interface Section {
  readonly title: string;
  readonly description?: string;
  body?: string;
}

class ReferenceWriter {
  readonly sections: Section[] = [];
  /** Undefined for a grouping that is too small for a section. */
  readonly groups = new Map<Statement, Section | undefined>();

  section(title: string, node: CompiledParent, path: string): void {
    // Added before its table is written, so that a section precedes the sections of its children.
    const section: Section = { title };
    this.sections.push(section);
    section.body = this.table(node, path);
  }

  /** `path` begins the titles of the children's sections. Without it, every child is written inline. */
  private table(node: CompiledParent, path?: string): string {
    const keys = node.keys?.length ? [`Key: \`${node.keys.join(' ')}\`.`] : [];
    const summary = [node.description, ...keys, ...constraints(node)].filter(Boolean).join(' ');
    const rows = this.rows(node, '', path);
    const head = ['| Node | Type | Default | Meaning |', '|---|---|---|---|'];
    return [summary, rows.length > 0 ? [...head, ...rows].join('\n') : '']
      .filter(Boolean)
      .join('\n\n');
  }

  private rows(parent: CompiledParent, prefix: string, path?: string): string[] {
    const rows = parent.children.flatMap((node) => {
      const group = node.groupings?.map((grouping) => this.group(grouping, parent)).find(Boolean);
      if (!group) return this.nodeRows(node, parent, prefix, path);
      const where = prefix ? `\`${prefix}…\`` : '…';
      return row([where, `all of ${link(group.title)}`, '', group.description ?? '']);
    });
    return [...new Set(rows)];
  }

  private nodeRows(
    node: CompiledNode,
    parent: CompiledParent,
    prefix: string,
    path?: string,
  ): string[] {
    const name = `${prefix}${node.member}${isArray(node) ? '[]' : ''}`;
    const label = `\`${name}\`${parent.config && !node.config ? ' **ro**' : ''}`;
    const meaning = [
      parent.keys?.includes(node.member) && 'Key.',
      node.description,
      ...constraints(node),
    ];
    const cells = (type: string, defaultText = ''): string =>
      row([label, type, defaultText, meaning.filter(Boolean).join(' ')]);
    if (node.type) {
      const type = [typeInWords(node.type), node.units].filter(Boolean).join(', ');
      const hasDefault = node.config && node.default !== undefined;
      return [cells(type, hasDefault ? `\`${String(node.default)}\`` : '')];
    }
    if (!node.children) return [cells(node.kind)];
    const inline = this.rows(node, `${name}/`);
    const isSmall = inline.length <= maxInlineRows;
    if (isSmall || node.groupings || path === undefined) return [cells(node.kind), ...inline];
    const title = `${path}${prefix}${node.name}`;
    this.section(title, node, `${title}/`);
    return [cells(link(title, node.kind))];
  }

  /** The section of a grouping, if the grouping is large enough to have one. */
  private group(grouping: Statement, parent: CompiledParent): Section | undefined {
    if (!this.groups.has(grouping)) {
      const node = compileGrouping(grouping, parent.config);
      const isLarge =
        rowCount(node.children) > maxInlineRows && node.children.some((child) => !child.groupings);
      const { description } = grouping;
      const group: Section | undefined = isLarge
        ? { title: `group ${node.name}`, description }
        : undefined;
      this.groups.set(grouping, group);
      if (group) group.body = this.table({ ...node, description });
    }
    return this.groups.get(grouping);
  }

  message(
    title: string,
    description: string | undefined,
    parts: Record<string, CompiledParent>,
  ): Section {
    const tables = Object.entries(parts)
      .filter(([, node]) => node.children.length > 0)
      .map(([name, node]) => `${name}:\n\n${this.table({ ...node, description: undefined })}`);
    return { title, body: [description, ...tables].join('\n\n') };
  }
}

export function modelReference({ root, rpcs, notifications }: CompiledModel): string {
  const reference = new ReferenceWriter();
  for (const node of root.children.filter(isAgentNode)) {
    if (node.children) reference.section(node.member, node, `${node.name}/`);
  }
  const chapters = {
    Data: reference.sections,
    Operations: rpcs.map(({ name, description, input, output }) =>
      reference.message(name, description, { Input: input, Output: output }),
    ),
    Notifications: notifications.map((node) =>
      reference.message(node.name, node.description, { Content: node }),
    ),
    'Shared groups': [...reference.groups.values()].filter((group) => group !== undefined),
  };
  const contents = Object.entries(chapters).map(
    ([chapter, sections]) =>
      `- **${chapter}**: ${sections.map(({ title }) => link(title)).join(', ')}`,
  );
  const text = Object.entries(chapters).flatMap(([chapter, sections]) => [
    `## ${chapter}`,
    ...sections.map(({ title, body }) => `### ${title}\n\n${body}`),
  ]);
  return `${[introduction, '## Contents', contents.join('\n'), ...text].join('\n\n')}\n`;
}
