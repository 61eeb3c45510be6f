// Reads YANG files into statements. yang-js only parses: its compiler fails on ietf-twamp.
import { readFileSync } from 'node:fs';
import Yang from 'yang-js';

interface ParsedStatement {
  readonly kind: string;
  readonly tag?: string;
  readonly children: readonly ParsedStatement[];
}

// The declarations that come with yang-js do not describe a statement's children.
const parser = Yang as unknown as {
  parse(source: string, options: { compile: false }): ParsedStatement;
};

export class Statement {
  readonly keyword: string;
  /** Empty for a statement that takes none. */
  readonly argument: string;
  readonly children: readonly Statement[];

  constructor(
    parsed: ParsedStatement,
    readonly file: YangFile,
  ) {
    this.keyword = parsed.kind;
    this.argument = parsed.tag ?? '';
    this.children = parsed.children.map((child) => new Statement(child, file));
  }

  all(keyword: string): Statement[] {
    return this.children.filter((child) => child.keyword === keyword);
  }

  first(keyword: string): Statement | undefined {
    return this.all(keyword)[0];
  }

  required(keyword: string): Statement {
    return this.first(keyword) ?? this.fail(`the ${keyword} statement is missing`);
  }

  /** The argument of a substatement. */
  get(keyword: string): string | undefined {
    return this.first(keyword)?.argument;
  }

  /** The description, on one line. */
  get description(): string | undefined {
    const text = this.get('description');
    return text && oneLine(text);
  }

  /** Splits `prefix:name`, by the prefixes of the file that this statement is in. */
  resolve(text = this.argument): { module: YangFile; name: string } {
    const [name = '', prefix = this.file.prefix] = text.split(':').reverse();
    const module =
      this.file.prefixes.get(prefix) ?? this.fail(`no module has the prefix ${prefix}`);
    return { module, name };
  }

  /** The typedef, grouping or identity that this statement's argument names. */
  definition(keyword: 'typedef' | 'grouping' | 'identity'): Statement {
    const { module, name } = this.resolve();
    const found = module.topLevel(keyword).find(({ argument }) => argument === name);
    return found ?? this.fail(`${module.name} has no such top-level ${keyword}`);
  }

  fail(cause: string): never {
    throw new Error(`${this.file.name}.yang: ${this.keyword} ${this.argument}: ${cause}`);
  }

  failAsDuplicateOf(first: Statement): never {
    return this.fail(`it is already defined in ${first.file.name}.yang`);
  }
}

/** A module or a submodule. */
export class YangFile {
  readonly source: string;
  readonly statement: Statement;
  readonly name: string;
  readonly revision: string | undefined;
  /** The prefix by which the file refers to its own module. */
  readonly prefix: string;
  /** The module that each prefix stands for in this file. */
  readonly prefixes = new Map<string, YangFile>();
  /** The module that a submodule belongs to; for a module, the module itself. */
  module: YangFile = this;
  /** A module's submodules, in the order of its include statements. */
  readonly submodules: YangFile[] = [];

  constructor(path: string) {
    this.source = readFileSync(path, 'utf8');
    try {
      this.statement = new Statement(parser.parse(this.source, { compile: false }), this);
    } catch (cause) {
      throw new Error(`${path}: ${(cause as Error).message}`, { cause });
    }
    this.name = this.statement.argument;
    this.revision = this.statement.get('revision');
    const header = this.isSubmodule ? this.statement.required('belongs-to') : this.statement;
    this.prefix = header.required('prefix').argument;
  }

  get isSubmodule(): boolean {
    return this.statement.keyword === 'submodule';
  }

  /** A module and then its submodules. */
  get files(): YangFile[] {
    return [this, ...this.submodules];
  }

  /**
   * The top-level statements with this keyword in a module and its submodules. In YANG 1.1 each of
   * those files sees them all (RFC 7950, section 5.1).
   */
  topLevel(keyword: string): Statement[] {
    return this.files.flatMap(({ statement }) => statement.all(keyword));
  }
}

/** Reads modules and submodules, links their includes and imports, and returns the modules. */
export function readModules(paths: readonly string[]): YangFile[] {
  const files = paths.map((path) => new YangFile(path));
  for (const file of files) {
    if (files.find(({ name }) => name === file.name) !== file) {
      file.statement.fail('another file has the same name');
    }
  }
  const modules = files.filter((file) => !file.isSubmodule);
  const submodules = files.filter((file) => file.isSubmodule);
  for (const module of modules) linkIncludes(module, submodules);
  for (const submodule of submodules) checkSubmodule(submodule, modules, submodules);
  for (const file of files) linkImports(file, modules);
  for (const module of modules) checkDefinitions(module);
  return modules;
}

function linkIncludes(module: YangFile, submodules: readonly YangFile[]): void {
  for (const include of module.statement.all('include')) {
    const submodule = includedBy(include, submodules);
    if (module.submodules.includes(submodule)) include.fail('it is included twice');
    module.submodules.push(submodule);
    submodule.module = module;
  }
}

/** The submodule that an include statement names (RFC 7950, section 7.1.6). */
function includedBy(include: Statement, submodules: readonly YangFile[]): YangFile {
  const submodule =
    submodules.find(({ name }) => name === include.argument) ??
    include.fail('there is no such submodule');
  const [owner, { name }] = [submodule.statement.get('belongs-to'), include.file.module];
  if (owner !== name) include.fail(`it belongs to ${owner}, not to ${name}`);
  const wanted = include.get('revision-date') ?? submodule.revision;
  if (wanted !== submodule.revision) {
    include.fail(`its revision is ${submodule.revision}, not ${wanted}`);
  }
  // YANG 1 lets a submodule see less, which this compiler would not enforce.
  if ([include.file, submodule].some(({ statement }) => statement.get('yang-version') !== '1.1')) {
    include.fail('both files need yang-version 1.1');
  }
  return submodule;
}

function checkSubmodule(
  { name, statement, module }: YangFile,
  modules: readonly YangFile[],
  submodules: readonly YangFile[],
): void {
  const belongsTo = statement.required('belongs-to');
  const owner =
    modules.find((each) => each.name === belongsTo.argument) ??
    belongsTo.fail('there is no such module');
  if (module !== owner) belongsTo.fail(`${owner.name}.yang lacks "include ${name};"`);
  // The URL at which a client fetches the submodule holds its revision.
  statement.required('revision');
  // YANG 1.1 allows includes between submodules, where they add nothing.
  for (const include of statement.all('include')) includedBy(include, submodules);
}

/** A module and its submodules share one namespace for each keyword (RFC 7950, section 6.2.1). */
function checkDefinitions(module: YangFile): void {
  for (const keyword of ['typedef', 'grouping', 'identity', 'feature', 'extension']) {
    const definitions = module.topLevel(keyword);
    for (const definition of definitions) {
      const first = definitions.find(({ argument }) => argument === definition.argument);
      if (first && first !== definition) definition.failAsDuplicateOf(first);
    }
  }
}

function linkImports(file: YangFile, modules: readonly YangFile[]): void {
  file.prefixes.set(file.prefix, file.module);
  for (const statement of file.statement.all('import')) {
    const imported =
      modules.find(({ name }) => name === statement.argument) ??
      statement.fail('there is no such module');
    if (imported === file.module) statement.fail('a file cannot import its own module');
    file.prefixes.set(statement.required('prefix').argument, imported);
  }
}

export const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();
