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
}

/** A module. */
export class YangFile {
  readonly source: string;
  readonly statement: Statement;
  readonly name: string;
  readonly revision: string | undefined;
  /** The prefix by which the file refers to its own module. */
  readonly prefix: string;
  /** The module that each prefix stands for in this file. */
  readonly prefixes = new Map<string, YangFile>();
  readonly module: YangFile = this;

  constructor(path: string) {
    this.source = readFileSync(path, 'utf8');
    try {
      this.statement = new Statement(parser.parse(this.source, { compile: false }), this);
    } catch (cause) {
      throw new Error(`${path}: ${(cause as Error).message}`, { cause });
    }
    this.name = this.statement.argument;
    this.revision = this.statement.get('revision');
    this.prefix = this.statement.required('prefix').argument;
  }

  /** The module's top-level statements with this keyword. */
  topLevel(keyword: string): Statement[] {
    return this.statement.all(keyword);
  }
}

/** Reads modules and links their imports. */
export function readModules(paths: readonly string[]): YangFile[] {
  const modules = paths.map((path) => new YangFile(path));
  for (const file of modules) linkImports(file, modules);
  return modules;
}

function linkImports(file: YangFile, modules: readonly YangFile[]): void {
  file.prefixes.set(file.prefix, file.module);
  for (const statement of file.statement.all('import')) {
    const imported =
      modules.find(({ name }) => name === statement.argument) ??
      statement.fail('there is no such module');
    file.prefixes.set(statement.required('prefix').argument, imported);
  }
}

export const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();
