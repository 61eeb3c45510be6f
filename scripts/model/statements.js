// YANG text to plain statements. yang-js only parses: its compiler fails on ietf-twamp.
import { readFileSync } from 'node:fs';
import Yang from 'yang-js';

export class Statement {
  constructor(parsed, module) {
    this.keyword = parsed.kind;
    this.argument = parsed.tag;
    this.module = module;
    this.children = parsed.children.map((child) => new Statement(child, module));
  }

  all(keyword) {
    return this.children.filter((child) => child.keyword === keyword);
  }

  first(keyword) {
    return this.all(keyword)[0];
  }

  /** The argument of a substatement. */
  get(keyword) {
    return this.first(keyword)?.argument;
  }

  /** The module and the local name of a name that is written in this statement. */
  resolve(text = this.argument) {
    const [name, prefix = this.module.prefix] = text.split(':').reverse();
    const module =
      this.module.prefixes.get(prefix) ?? this.fail(`no module has the prefix ${prefix}`);
    return { module, name };
  }

  /** The typedef, grouping or identity that this statement's argument names. */
  definition(keyword) {
    const { module, name } = this.resolve();
    const found = module.statement.all(keyword).find(({ argument }) => argument === name);
    return found ?? this.fail(`${module.name} has no such top-level ${keyword}`);
  }

  fail(cause) {
    throw new Error(`${this.module.name}.yang: ${this.keyword} ${this.argument ?? ''}: ${cause}`);
  }
}

/** Reads modules and links their imports. */
export function readModules(files) {
  const modules = files.map(readModule);
  for (const module of modules) {
    module.prefixes = new Map([[module.prefix, module]]);
    for (const statement of module.statement.all('import')) {
      const imported = modules.find(({ name }) => name === statement.argument);
      module.prefixes.set(
        statement.get('prefix'),
        imported ?? statement.fail('there is no such module'),
      );
    }
  }
  return modules;
}

function readModule(file) {
  const module = { source: readFileSync(file, 'utf8') };
  try {
    module.statement = new Statement(Yang.parse(module.source, { compile: false }), module);
  } catch (cause) {
    throw new Error(`${file}: ${cause.message}`, { cause });
  }
  const { statement } = module;
  return Object.assign(module, {
    name: statement.argument,
    prefix: statement.get('prefix'),
    namespace: statement.get('namespace'),
    revision: statement.get('revision'),
  });
}

/** A description on one line. */
export const oneLine = (text) => text?.replace(/\s+/g, ' ').trim();
