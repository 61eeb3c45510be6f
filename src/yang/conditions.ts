import { textOf, type DataObject } from './common/data.js';
import type { ChoiceCase, ParentNode, SchemaNode, WhenComparison } from './common/schema.js';

export const hasAny = (object: DataObject, members: readonly string[]): boolean =>
  members.some((member) => object[member] !== undefined);

/** Whether a node's `when` holds among its siblings in `object`, their defaults included. */
export function whenHolds(parent: ParentNode, object: DataObject, node: SchemaNode): boolean {
  const compare = ({ sibling, operator, value }: WhenComparison): boolean => {
    const leaf = parent.children.find((child) => child.member === sibling);
    const actual = object[sibling] ?? (leaf?.kind === 'leaf' ? leaf.default : undefined);
    // In XPath every comparison with a missing node is false.
    if (actual === undefined) return false;
    return operator === 'exists' || (textOf(actual) === value) === (operator === '=');
  };
  return node.when?.clauses.every((clause) => clause.some(compare)) ?? true;
}

/** Whether a case is the chosen one, or the default where none is (RFC 7950, section 7.9.3). */
export function caseInEffect(object: DataObject, option: ChoiceCase | undefined): boolean {
  if (!option || hasAny(object, option.members)) return true;
  return (
    !!option.isDefault && !hasAny(object, option.excluded) && caseInEffect(object, option.outer)
  );
}

/** Whether a node could exist in `object`, and so whether its default or `mandatory` counts. */
export const applies = (parent: ParentNode, object: DataObject, node: SchemaNode): boolean =>
  caseInEffect(object, node.case) && whenHolds(parent, object, node);
