// The schema tree as yanglint compiles it. Groupings, typedefs, augments, deviations and submodules
// are resolved by then, so rearranging the source changes nothing here.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { succeed } from '../../support/processes.js';
import type { Facts, Offer } from '../compare.js';

interface Statement {
  keyword: string;
  argument?: string;
  children: Statement[];
}

const nodeKinds = new Set([
  ...['container', 'list', 'leaf', 'leaf-list', 'choice', 'case', 'anydata', 'anyxml'],
  ...['rpc', 'action', 'input', 'output', 'notification'],
]);

function parseStatements(text: string) {
  // yanglint 2.1 leaves out the closing quote of `unique`.
  const mended = text.replace(/^( *unique "[^"\n]*);$/gm, '$1";');
  const open: Statement[] = [{ keyword: '', children: [] }];
  let words: string[] = [];
  for (const [token, quoted] of mended.matchAll(/"((?:[^"\\]|\\.)*)"|[{};]|[^\s{};"]+/gs)) {
    if (token === '}') open.pop();
    else if (token === '{' || token === ';') {
      const statement = { keyword: words[0], argument: words[1], children: [] };
      open.at(-1)!.children.push(statement);
      if (token === '{') open.push(statement);
      words = [];
    } else words.push(quoted?.replace(/\\(["\\])/g, '$1') ?? token);
  }
  return open[0].children;
}

const all = ({ children }: Statement, keyword: string) =>
  children.filter((child) => child.keyword === keyword);

const first = (statement: Statement, keyword: string) => all(statement, keyword)[0]?.argument;

function listOf(statement: Statement, keyword: string) {
  const found = all(statement, keyword).map(({ argument }) => argument!);
  return found.length > 0 ? found : undefined;
}

/** The range of a decimal64 is in steps of its last digit, as yanglint prints it. */
const typeFacts = (type: Statement): Facts => ({
  type: type.argument,
  digits: first(type, 'fraction-digits'),
  range: first(type, 'range'),
  length: first(type, 'length'),
  patterns: listOf(type, 'pattern'),
  values: listOf(type, 'enum') ?? listOf(type, 'bit') ?? listOf(type, 'base'),
  path: first(type, 'path'),
});

/** RFC 7950, section 3: a container without presence is mandatory if any of its children is. */
function isMandatory(node: Statement): boolean {
  if (first(node, 'config') === 'false') return false;
  if (first(node, 'mandatory') === 'true' || Number(first(node, 'min-elements')) > 0) return true;
  const isTransparent = node.keyword === 'container' && !first(node, 'presence');
  return isTransparent && node.children.some(isMandatory);
}

function elementsOf(node: Statement) {
  const [least, most] = [first(node, 'min-elements'), first(node, 'max-elements')];
  const isUnbounded = most === 'unbounded' || most === '4294967295';
  if (least === undefined || (least === '0' && isUnbounded)) return undefined;
  return `${least}..${isUnbounded ? Infinity : most}`;
}

/** `mandatory` binds the client that writes a node; `guaranteed` binds the agent that reports it. */
function nodeFacts(node: Statement, isWritten: boolean): Facts {
  const [type] = all(node, 'type');
  const isTyped = type && type.argument !== 'union';
  return {
    kind: node.keyword,
    config: first(node, 'config') === 'true' || undefined,
    keys: first(node, 'key'),
    ...(isTyped && typeFacts(type)),
    units: first(node, 'units'),
    default: listOf(node, 'default')?.join(' '),
    mandatory: (isWritten && isMandatory(node)) || undefined,
    guaranteed: (!isWritten && first(node, 'mandatory') === 'true') || undefined,
    presence: first(node, 'presence') ? true : undefined,
    elements: elementsOf(node),
    unique: listOf(node, 'unique'),
    when: listOf(node, 'when'),
    must: listOf(node, 'must'),
    secret: node.children.some(({ keyword }) => keyword.endsWith(':secret')) || undefined,
  };
}

function addChildren(offer: Offer, parent: Statement, prefix: string, isInput = false) {
  for (const node of parent.children.filter(({ keyword }) => nodeKinds.has(keyword))) {
    const isData = node.keyword !== 'choice' && node.keyword !== 'case';
    const path = prefix + (isData ? (node.argument ?? node.keyword) : `(${node.argument})`);
    offer[path] = nodeFacts(node, isInput || first(node, 'config') === 'true');
    const members = all(node, 'type').flatMap((union) => all(union, 'type'));
    members.forEach((member, index) => (offer[`${path}/type ${index + 1}`] = typeFacts(member)));
    addChildren(offer, node, `${path}/`, isInput || node.keyword === 'input');
  }
}

export async function collectYang(build: string): Promise<Offer> {
  const files = readdirSync(join(build, 'yang'))
    .filter((name) => name.endsWith('.yang'))
    .map((name) => join(build, 'yang', name))
    .filter((path) => !/^\s*submodule\s+\S+\s*{/m.test(readFileSync(path, 'utf8')));
  const compiled = await succeed(['yanglint', '-f', 'info', '-F', 'ietf-twamp:*', ...files]);
  const offer: Offer = {};
  for (const module of parseStatements(compiled)) {
    offer[`module ${module.argument}`] = { namespace: first(module, 'namespace') };
    addChildren(offer, module, `/${module.argument}:`);
  }
  return offer;
}
