// Names the containers and lists of the model, for the TypeScript types, OpenAPI and the reference.

export const pascalCase = (name) =>
  name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());

/** Whether a node belongs to the agent's own model and not to RESTCONF. */
export const isOurs = (node) => node.module.startsWith('twamp-') || node.module === 'ietf-twamp';

/** The grouping that a container consists of, if it adds nothing. */
export function soleGrouping({ children }) {
  const grouping = children[0]?.groupings?.[0];
  return children.every((child) => child.groupings?.[0] === grouping) ? grouping : undefined;
}

/**
 * Names for a node, best first, given the nodes above it. One that a grouping defines goes by its
 * own name, and any other by its parent's and its own.
 */
export function candidateNames(lineage) {
  const names = lineage.map(({ name }) => pascalCase(name));
  const isShared = lineage.some((node) => node.groupings);
  const all = names.map((_, i) => names.slice(-1 - i).join(''));
  return isShared || all.length === 1 ? all : all.slice(1);
}

/** Definitions by name. Equal definitions may share a name; others take their next candidate. */
export class Definitions extends Map {
  define(candidates, definition) {
    const text = JSON.stringify(definition);
    const name = candidates.find(
      (name) => !this.has(name) || JSON.stringify(this.get(name)) === text,
    );
    if (!name) throw new Error(`two different things would be named ${candidates.at(-1)}`);
    this.set(name, definition);
    return name;
  }
}
