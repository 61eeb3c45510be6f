// Names the model's containers and lists, for the TypeScript types and the OpenAPI schemas.
import type { NodeProperties } from './expand.js';

/** A node and its ancestors, outermost first. */
export type Lineage = readonly Pick<NodeProperties, 'name' | 'groupings'>[];

export const pascalCase = (name: string): string =>
  name.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());

/**
 * Names for the last node of a lineage, best first. A node from a grouping starts with its own
 * name, any other node with its parent's name before its own, and each further name adds an ancestor.
 */
export function candidateNames(lineage: Lineage): string[] {
  const names = lineage.map(({ name }) => pascalCase(name));
  const isShared = lineage.some((node) => node.groupings);
  const all = names.map((_, i) => names.slice(-1 - i).join(''));
  return isShared || all.length === 1 ? all : all.slice(1);
}

/** Definitions by name. Equal definitions may share a name; others take their next candidate. */
export class Definitions<Definition> extends Map<string, Definition> {
  define(candidates: readonly string[], definition: Definition): string {
    const text = JSON.stringify(definition);
    const name = candidates.find(
      (candidate) => !this.has(candidate) || JSON.stringify(this.get(candidate)) === text,
    );
    if (!name) throw new Error(`two different things would be named ${candidates.at(-1)}`);
    this.set(name, definition);
    return name;
  }
}
