// Writes data as JSON or XML, in chunks, so that a large reply is never in memory whole.
import { isCollection, isParent, qualifiedName, splitName } from './common/schema.js';
import type {
  LeafListNode,
  LeafNode,
  ParentNode,
  Scalar,
  Schema,
  SchemaNode,
} from './common/schema.js';
import { illegalCharacters } from './values.js';

/**
 * Data to be encoded. Any list may be a lazy iterable.
 * A truthy member `@leaf` tags `leaf` as a default (RFC 8040, section 5.3.2).
 */
export type View = Scalar | null | ViewObject | Iterable<View>;
export interface ViewObject {
  readonly [member: string]: View | undefined;
}

export interface EncodeOptions {
  /** No line breaks and no indentation. */
  readonly compact?: boolean;
}

const chunkLength = 16_384;

const [lineFeed, space, lastAscii] = [0x0a, 0x20, 0x7f];

/**
 * Gathers indented text into chunks large enough for one write. The text is kept as octets, since
 * garbage collection of a string built from many small strings costs more than building it.
 */
class ChunkWriter {
  private octets = Buffer.allocUnsafe(1024);
  private length = 0;
  private isStarted = false;

  constructor(private readonly compact = false) {}

  write(text: string): void {
    const octets = this.reserve(3 * text.length);
    const start = this.length;
    this.isStarted = true;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > lastAscii) return void (this.length += octets.write(text, start));
      octets[start + index] = code;
    }
    this.length += text.length;
  }

  /** Writes text at the start of a new line. */
  line(depth: number, text: string): void {
    if (!this.compact && this.isStarted) {
      const octets = this.reserve(1 + 2 * depth);
      octets[this.length++] = lineFeed;
      for (let left = 2 * depth; left > 0; left--) octets[this.length++] = space;
    }
    this.write(text);
  }

  get isFull(): boolean {
    return this.length >= chunkLength;
  }

  take(): string {
    const chunk = this.octets.toString('utf8', 0, this.length);
    this.length = 0;
    return chunk;
  }

  finish(): string {
    return this.take() + (this.compact ? '' : '\n');
  }

  private reserve(more: number): Buffer {
    if (this.length + more <= this.octets.length) return this.octets;
    const larger = Buffer.allocUnsafe(2 * (this.length + more));
    this.octets.copy(larger, 0, 0, this.length);
    return (this.octets = larger);
  }
}

/** The children that have a value, in schema order. Secrets are always left out. */
function visibleMembers(node: ParentNode, object: ViewObject): [SchemaNode, View][] {
  const members: [SchemaNode, View][] = [];
  for (const child of node.children) {
    const value = child.secret ? undefined : object[child.member];
    if (value !== undefined) members.push([child, value]);
  }
  return members;
}

/** State may quote a peer, whose bytes need not be legal in a YANG string. */
const replaceIllegalCharacters = (text: string): string =>
  text.replace(illegalCharacters, '\ufffd');

const jsonDefaultTag = '{"ietf-netconf-with-defaults:default":true}';

/** Text that needs no JSON escapes, such as a number or a time. */
const plainText = /^[\w.:-]*$/;

/** RFC 7951 JSON for one node, in chunks. The value of a list or leaf-list is its entries. */
export function* encodeJson(
  node: SchemaNode,
  value: View,
  { compact }: EncodeOptions = {},
): Generator<string> {
  const out = new ChunkWriter(compact);
  const top = { ...node, member: qualifiedName(node) };
  const document = { ...top, kind: 'container', children: [top] } as const;
  yield* new JsonWriter(out, compact ? '":' : '": ').object(document, { [top.member]: value }, 0);
  yield out.finish();
}

class JsonWriter {
  constructor(
    private readonly out: ChunkWriter,
    private readonly afterName: string,
  ) {}

  *object(node: ParentNode, object: ViewObject, depth: number): Generator<string> {
    const { out } = this;
    let members = 0;
    const beginMember = (name: string): void => {
      out.write(members++ > 0 ? ',' : '{');
      out.line(depth + 1, '"');
      out.write(name);
      out.write(this.afterName);
    };
    for (const [child, value] of visibleMembers(node, object)) {
      if (isCollection(child)) {
        yield* this.array(child, value as Iterable<View>, depth + 1, beginMember);
        continue;
      }
      beginMember(child.member);
      if (child.kind === 'container') yield* this.object(child, value as ViewObject, depth + 1);
      else this.literal(value);
      if (child.kind === 'leaf' && 'default' in child && object[`@${child.member}`]) {
        beginMember(`@${child.member}`);
        out.write(jsonDefaultTag);
      }
    }
    if (members > 0) out.line(depth, '}');
    else out.write('{}');
  }

  /** Names the member only at its first entry, as a lazy list may turn out to be empty. */
  private *array(
    node: SchemaNode,
    entries: Iterable<View>,
    depth: number,
    beginMember: (name: string) => void,
  ): Generator<string> {
    const { out } = this;
    let count = 0;
    for (const entry of entries) {
      if (count === 0) beginMember(node.member);
      out.write(count++ > 0 ? ',' : '[');
      out.line(depth + 1, '');
      if (isParent(node)) yield* this.object(node, entry as ViewObject, depth + 1);
      else this.literal(entry);
      if (out.isFull) yield out.take();
    }
    if (count > 0) out.line(depth, ']');
  }

  private literal(value: View): void {
    const { out } = this;
    if (typeof value !== 'string') return out.write(JSON.stringify(value));
    if (!plainText.test(value)) return out.write(JSON.stringify(replaceIllegalCharacters(value)));
    out.write('"');
    out.write(value);
    out.write('"');
  }
}

const xmlDefaultTag = ' xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true"';

/** Escapes text for an element or a double-quoted attribute, and keeps it on one line. */
function escapeXml(text: string): string {
  const named: Partial<Record<string, string>> = {
    '&': '&amp;',
    '<': '&lt;',
    '>': '&gt;',
    '"': '&quot;',
  };
  return replaceIllegalCharacters(text).replace(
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
  const out = new ChunkWriter(compact);
  const top = { ...node, member: node.name };
  const document = { ...top, kind: 'container', module: '', children: [top] } as const;
  yield* new XmlWriter(schema, out).members(document, { [top.member]: value }, 0);
  yield out.finish();
}

class XmlWriter {
  constructor(
    private readonly schema: Schema,
    private readonly out: ChunkWriter,
  ) {}

  *members(parent: ParentNode, object: ViewObject, depth: number): Generator<string> {
    const { out } = this;
    for (const [node, value] of visibleMembers(parent, object)) {
      const xmlns =
        node.module === parent.module ? '' : ` xmlns="${this.namespaceOf(node.module)}"`;
      const tag = 'default' in node && object[`@${node.member}`] ? xmlDefaultTag : '';
      for (const item of isCollection(node) ? (value as Iterable<View>) : [value]) {
        out.line(depth, `<${node.name}${xmlns}${tag}`);
        if (isParent(node)) {
          out.write('>');
          yield* this.members(node, item as ViewObject, depth + 1);
          out.line(depth, `</${node.name}>`);
        } else {
          out.write(node.kind === 'anydata' ? '/>' : this.leafAfterName(node, item as Scalar));
        }
        if (out.isFull) yield out.take();
      }
    }
  }

  private leafAfterName({ name, type }: LeafNode | LeafListNode, value: Scalar): string {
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

/**
 * In XML every name of a path has a prefix (RFC 7950, section 9.13.2); the module's name is used.
 */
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
