import { textOf, type DataObject } from './common/data.js';
import type { ChoiceCase, ParentNode, SchemaNode, WhenComparison } from './common/schema.js';

export const hasAnyMember = (object: DataObject, members: readonly string[]): boolean =>
  members.some((member) => object[member] !== undefined);

/** Whether a node's `when` holds. A sibling that `object` lacks counts with its default. */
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

/** Whether a case is chosen, or is the default of an unset choice (RFC 7950, section 7.9.3). */
export function caseInEffect(object: DataObject, choiceCase: ChoiceCase | undefined): boolean {
  if (!choiceCase || hasAnyMember(object, choiceCase.members)) return true;
  return (
    !!choiceCase.isDefault &&
    !hasAnyMember(object, choiceCase.excluded) &&
    caseInEffect(object, choiceCase.outer)
  );
}

/** Whether a node could exist in `object`, and so whether its default or `mandatory` counts. */
export const applies = (parent: ParentNode, object: DataObject, node: SchemaNode): boolean =>
  caseInEffect(object, node.case) && whenHolds(parent, object, node);
