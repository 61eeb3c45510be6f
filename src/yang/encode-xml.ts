import {
  legalText,
  Output,
  visibleMembers,
  type EncodeOptions,
  type View,
  type ViewObject,
} from './output.js';
import { isCollection, isParent, splitName } from './schema.js';
import type { LeafListNode, LeafNode, ParentNode, Scalar, Schema, SchemaNode } from './schema.js';

const defaultTag = ' xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true"';

/** Escapes text for an element or a double-quoted attribute, and keeps it on one line. */
function escapeXml(text: string): string {
  const named: Partial<Record<string, string>> = {
    '&': '&amp;',
    '<': '&lt;',
    '>': '&gt;',
    '"': '&quot;',
  };
  return legalText(text).replace(
    /[&<>"\r\n]/g,
    (mark) => named[mark] ?? `&#${mark.charCodeAt(0)};`,
  );
}

/** RFC 7950 XML for one node, in chunks. The value of a list or leaf-list is its entries. */
export function* encodeXml(
  schema: Schema,
  node: SchemaNode,
  value: View,
  { compact }: EncodeOptions = {},
): Generator<string> {
  const out = new Output(compact);
  const top = { ...node, member: node.name };
  const document = { ...top, kind: 'container', module: '', children: [top] } as const;
  yield* new XmlWriter(schema, out).members(document, { [top.member]: value }, 0);
  yield out.finish();
}

class XmlWriter {
  constructor(
    private readonly schema: Schema,
    private readonly out: Output,
  ) {}

  *members(parent: ParentNode, object: ViewObject, depth: number): Generator<string> {
    const { out } = this;
    for (const [node, value] of visibleMembers(parent, object)) {
      const xmlns =
        node.module === parent.module ? '' : ` xmlns="${this.namespaceOf(node.module)}"`;
      const tag = 'default' in node && object[`@${node.member}`] ? defaultTag : '';
      for (const item of isCollection(node) ? (value as Iterable<View>) : [value]) {
        out.line(depth, `<${node.name}${xmlns}${tag}`);
        if (isParent(node)) {
          out.write('>');
          yield* this.members(node, item as ViewObject, depth + 1);
          out.line(depth, `</${node.name}>`);
        } else {
          out.write(node.kind === 'anydata' ? '/>' : this.restOfLeaf(node, item as Scalar));
        }
        if (out.isFull) yield out.take();
      }
    }
  }

  private restOfLeaf({ name, type }: LeafNode | LeafListNode, value: Scalar): string {
    if (type.base === 'empty') return '/>';
    const namesModules = type.base === 'identityref' || type.base === 'instance-identifier';
    const { text, modules } = namesModules
      ? withPrefixes(String(value))
      : { text: String(value), modules: [] };
    const prefixes = modules.map((module) => ` xmlns:${module}="${this.namespaceOf(module)}"`);
    return `${prefixes.join('')}>${escapeXml(text)}</${name}>`;
  }

  private namespaceOf(module: string): string {
    return this.schema.modules.find(({ name }) => name === module)?.namespace ?? '';
  }
}

/** In XML every name of a path has a prefix (RFC 7950, section 9.13.2); a module's name serves. */
function withPrefixes(value: string): { text: string; modules: string[] } {
  const modules = new Set<string>();
  let current = '';
  const text = value.replace(/'[^']*'|"[^"]*"|[A-Za-z_][\w.:-]*/g, (token) => {
    if (/^['"]/.test(token)) return token;
    const { module = current, name } = splitName(token);
    modules.add((current = module));
    return `${module}:${name}`;
  });
  return { text, modules: [...modules].filter((module) => module !== '') };
}
