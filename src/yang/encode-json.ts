import {
  legalText,
  Output,
  visibleMembers,
  type EncodeOptions,
  type View,
  type ViewObject,
} from './output.js';
import {
  isCollection,
  isParent,
  qualifiedName,
  type ParentNode,
  type SchemaNode,
} from './schema.js';

const defaultTag = '{"ietf-netconf-with-defaults:default":true}';

/** Such as a number or a time, which needs no escapes. */
const plainText = /^[\w.:-]*$/;

/** RFC 7951 JSON for one node, in chunks. The value of a list or leaf-list is its entries. */
export function* encodeJson(
  node: SchemaNode,
  value: View,
  { compact }: EncodeOptions = {},
): Generator<string> {
  const out = new Output(compact);
  const top = { ...node, member: qualifiedName(node) };
  const document = { ...top, kind: 'container', children: [top] } as const;
  yield* new JsonWriter(out, compact ? '":' : '": ').object(document, { [top.member]: value }, 0);
  yield out.finish();
}

class JsonWriter {
  constructor(
    private readonly out: Output,
    private readonly afterName: string,
  ) {}

  *object(node: ParentNode, object: ViewObject, depth: number): Generator<string> {
    const { out } = this;
    let members = 0;
    const begin = (name: string): void => {
      out.write(members++ > 0 ? ',' : '{');
      out.line(depth + 1, '"');
      out.write(name);
      out.write(this.afterName);
    };
    for (const [child, value] of visibleMembers(node, object)) {
      if (isCollection(child)) {
        yield* this.array(child, value as Iterable<View>, depth + 1, begin);
        continue;
      }
      begin(child.member);
      if (child.kind === 'container') yield* this.object(child, value as ViewObject, depth + 1);
      else this.literal(value);
      if (child.kind === 'leaf' && 'default' in child && object[`@${child.member}`]) {
        begin(`@${child.member}`);
        out.write(defaultTag);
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
    begin: (name: string) => void,
  ): Generator<string> {
    const { out } = this;
    let count = 0;
    for (const entry of entries) {
      if (count === 0) begin(node.member);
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
    if (!plainText.test(value)) return out.write(JSON.stringify(legalText(value)));
    out.write('"');
    out.write(value);
    out.write('"');
  }
}
