import { isAlias, isMap, isScalar, isSeq, LineCounter, parseAllDocuments, visit } from 'yaml';
import type { Alias, Document, ErrorCode, Node, Scalar, YAMLMap } from 'yaml';
import { limits } from '../common/limits.js';
import { DocumentBuilder } from './document-builder.js';
import { malformed, tooDeep, type Element } from './document-builder.js';

/** Plainer words for the library's most common errors. */
const causes: Partial<Record<ErrorCode, string>> = {
  MULTILINE_IMPLICIT_KEY: 'expected a name, a colon and a space; check the indentation too',
  BLOCK_AS_IMPLICIT_KEY:
    'check the indentation of the next line, and quote a value that ends in a colon',
};

/**
 * Every scalar stays text until the schema says what it is, so a session may be named `no` or
 * `007`.
 */
export function parseYaml(text: string): Element {
  const lineCounter = new LineCounter();
  const options = { schema: 'failsafe', lineCounter, prettyErrors: false, uniqueKeys: false };
  const documents = parseAllDocuments(text, options);
  for (const { message, pos, code } of documents.flatMap((document) => document.errors)) {
    const { line, col } = lineCounter.linePos(pos[0]);
    if (code === 'RESOURCE_EXHAUSTION') throw tooDeep(line);
    // Some messages go on to quote the source, which may be a secret.
    throw malformed('YAML', causes[code] ?? message.replace(/: .*/s, ''), line, col);
  }

  const [document, second] = documents.filter(({ contents }) => !isNull(contents));
  if (second) {
    const { line } = lineCounter.linePos(second.range[0]);
    throw malformed('YAML', 'a second document begins; join the two into one', line);
  }
  // Aliases of aliases could make a few lines cost as much as the largest file.
  const builder = new DocumentBuilder('YAML', Math.min(limits.values, 20 * text.length));
  if (document) new YamlWalker(document, lineCounter, builder).walk(document.contents);
  return builder.finish();
}

const isNull = (node: unknown): boolean =>
  node === null ||
  (isScalar(node) && node.type === 'PLAIN' && /^(|~|null|Null|NULL)$/.test(textOf(node)));

const textOf = (scalar: Scalar): string => scalar.source ?? '';

interface Member {
  readonly name: string;
  readonly line: number;
  readonly value: unknown;
}

class YamlWalker {
  private readonly targets = new Map<Alias, Node | undefined>();
  private readonly merged = new Map<YAMLMap, Member[]>();

  constructor(
    document: Document,
    private readonly lines: LineCounter,
    private readonly builder: DocumentBuilder,
  ) {
    // Aliases are resolved in one pass, since Alias.resolve searches the whole document each time.
    const anchors = new Map<string, Node>();
    visit(document, {
      Node: (_key, node) => {
        if (isAlias(node)) this.targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  walk(source: unknown): void {
    const line = this.lineOf(source);
    const node = this.resolve(source);
    if (isMap(node)) {
      this.builder.beginObject(line);
      for (const member of this.membersOf(node, 0)) {
        this.builder.member(member.name, member.line);
        this.walk(member.value);
      }
      this.builder.end();
    } else if (isSeq(node)) {
      this.builder.beginArray(line);
      for (const item of node.items) this.walk(item);
      this.builder.end();
    } else if (isScalar(node) && !isNull(node)) {
      this.builder.add('string', textOf(node), line);
    } else {
      this.builder.add('null', '', line);
    }
  }

  /** A mapping's own members, then the members from its `<<` keys that it does not override. */
  private membersOf(map: YAMLMap, depth: number): Member[] {
    if (depth > limits.nesting) throw tooDeep(this.lineOf(map));
    const written = map.items.map(({ key, value }) => {
      if (!isScalar(key)) throw malformed('YAML', 'a key must be a name', this.lineOf(key ?? map));
      return { name: textOf(key).trim(), line: this.lineOf(key), value };
    });
    const members = written.filter(({ name }) => name !== '<<');
    const names = new Set(members.map(({ name }) => name));
    for (const { value, line } of written.filter(({ name }) => name === '<<')) {
      for (const item of isSeq(value) ? value.items : [value]) {
        const source = this.resolve(item);
        if (!isMap(source)) throw malformed('YAML', '<< takes a mapping or a list of them', line);
        const inherited = this.merged.get(source) ?? this.membersOf(source, depth + 1);
        this.merged.set(source, inherited);
        for (const member of inherited.filter(({ name }) => !names.has(name))) {
          members.push(member);
          names.add(member.name);
        }
      }
    }
    return members;
  }

  private resolve(node: unknown): unknown {
    if (!isAlias(node)) return node;
    const target = this.targets.get(node);
    if (!target) throw malformed('YAML', 'this alias has no anchor before it', this.lineOf(node));
    return target;
  }

  private lineOf(node: unknown): number {
    return this.lines.linePos((node as Node | null)?.range?.[0] ?? 0).line;
  }
}
