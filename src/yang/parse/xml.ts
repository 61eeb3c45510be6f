import { parseXml as parse, XmlElement, XmlError, XmlText } from '@rgrove/parse-xml';
import { quote, YangError } from '../common/error.js';
import { limits } from '../common/limits.js';
import { splitName } from '../common/schema.js';
import { malformed, tooDeep, tooManyValues, type Element } from './document-builder.js';

type Namespaces = ReadonlyMap<string, string>;

/** Attributes that change no meaning: a tagged default (RFC 6243) and an editor's schema hint. */
const harmlessAttributes = [
  'urn:ietf:params:xml:ns:netconf:default:1.0',
  'http://www.w3.org/2001/XMLSchema-instance',
];

/** Reads one or more top-level elements. No DTD is read and no entity but XML's own is known. */
export function parseXml(text: string): Element {
  checkSize(text);
  // Inside one wrapper, several top-level elements are legal and a DTD is not.
  const body = text.replace(/^\s*<\?xml\s[^>]*>/, (declaration) => declaration.replace(/./g, ' '));
  const wrapped = `<document>${body}</document>`;
  const root = parseWrapped(wrapped);
  const document = convert(root, new Map(), 0, lineFinder(wrapped));
  if (document.text.trim() !== '') throw malformed('XML', 'there is text outside any element', 1);
  return document;
}

function checkSize(text: string): void {
  const startTag = /<[^/]/g;
  for (let count = 0; startTag.test(text);) {
    if (++count > limits.values) throw tooManyValues(limits.values);
  }
}

function parseWrapped(text: string): XmlElement {
  try {
    return parse(text, { includeOffsets: true }).root as XmlElement;
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep();
    if (!(error instanceof XmlError)) throw error;
    const doctype = text.search(/<!(DOCTYPE|ENTITY)/i);
    if (doctype >= 0) {
      throw malformed('XML', 'DTDs and entities are refused', lineFinder(text)(doctype));
    }
    // The message goes on to quote the source, which may be a secret.
    const cause = error.message.replace(/(: .*)? \(line .*/s, '');
    throw malformed('XML', cause.replace(/.* element document$/, 'unexpected markup'), error.line);
  }
}

/** Returns a function from an offset to its line. Offsets must be given in rising order. */
function lineFinder(text: string): (offset: number) => number {
  let line = 1;
  let nextBreak = text.indexOf('\n');
  return (offset) => {
    for (; nextBreak >= 0 && nextBreak < offset; line++) {
      nextBreak = text.indexOf('\n', nextBreak + 1);
    }
    return line;
  };
}

function convert(
  source: XmlElement,
  outer: Namespaces,
  depth: number,
  lineAt: (offset: number) => number,
): Element {
  const line = lineAt(source.start);
  if (depth > limits.nesting) throw tooDeep(line);
  const namespaces = readAttributes(source, outer, line);
  const { module: prefix = '', name } = splitName(source.name);
  const qualifier = namespaces.get(prefix) || undefined;
  if (prefix && !qualifier) {
    throw malformed('XML', `the prefix ${quote(prefix)} is not declared`, line);
  }

  let text = '';
  const children: Element[] = [];
  for (const child of source.children) {
    if (child instanceof XmlElement) children.push(convert(child, namespaces, depth + 1, lineAt));
    else if (child instanceof XmlText) text += child.text;
  }
  return { name, qualifier, form: 'xml', inArray: false, text, children, line };
}

function readAttributes(source: XmlElement, outer: Namespaces, line: number): Namespaces {
  const attributes = Object.entries(source.attributes);
  if (attributes.length === 0) return outer;
  const isDeclaration = (name: string): boolean => /^xmlns(:|$)/.test(name);
  const namespaces = new Map(outer);
  for (const [name, uri] of attributes) {
    if (isDeclaration(name)) namespaces.set(name.slice('xmlns:'.length), uri.trim());
  }
  if (namespaces.size > limits.namespaces) {
    throw new YangError('too-big', `more than ${limits.namespaces} namespaces are in scope`, {
      line,
    });
  }
  for (const [name] of attributes) {
    const { module: prefix } = splitName(name);
    const isHarmless = prefix && harmlessAttributes.includes(namespaces.get(prefix) ?? '');
    if (!isDeclaration(name) && !isHarmless) {
      const message = `the attribute ${quote(name)} of ${quote(source.name)} is not supported`;
      throw new YangError('unknown-attribute', message, { line });
    }
  }
  return namespaces;
}
