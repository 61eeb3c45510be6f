/** Compiled YANG modules, with groupings, augments and deviations already applied. */
export interface Schema {
  /** The datastore as a container. It is encoded as `ietf-restconf:data`. */
  readonly root: ContainerNode;
  readonly rpcs: readonly Rpc[];
  readonly notifications: readonly ContainerNode[];
  /** Messages that lie outside the datastore (RFC 8040, section 8: yang-data). */
  readonly structures: readonly ContainerNode[];
  readonly modules: readonly Module[];
}

export interface Module {
  readonly name: string;
  readonly revision: string;
  readonly namespace: string;
  readonly prefix: string;
  readonly features: readonly string[];
  /** The modules that deviate this one. */
  readonly deviations: readonly string[];
  /** False for a module that is imported only for its types. */
  readonly implemented: boolean;
  /** The module's text. Absent for IETF modules, which a client gets from the IETF. */
  readonly source?: string;
  readonly submodules?: readonly Submodule[];
}

export interface Submodule {
  readonly name: string;
  readonly revision: string;
  readonly source: string;
}

export interface Rpc {
  readonly name: string;
  readonly module: string;
  readonly member: string;
  readonly input: ContainerNode;
  readonly output: ContainerNode;
}

export type Scalar = string | number | boolean;
export type LeafValue = Scalar | readonly [null];

export interface Step {
  readonly node: SchemaNode;
  /** Picks one entry: a list's key values, or a leaf-list's one value. */
  readonly keys?: readonly Scalar[];
}

/** The steps from the root to one piece of data. The empty path is the datastore. */
export type Path = readonly Step[];

export type SchemaNode = ContainerNode | ListNode | LeafNode | LeafListNode | AnydataNode;
export type ParentNode = ContainerNode | ListNode;

interface Node {
  readonly name: string;
  readonly module: string;
  /**
   * The name in JSON: qualified where the module differs from the parent's (RFC 7951, section 4).
   */
  readonly member: string;
  /** False for state. */
  readonly config: boolean;
  readonly secret?: boolean;
  readonly mandatory?: boolean;
  readonly case?: ChoiceCase;
  readonly when?: WhenCondition;
}

interface Parent {
  /** In schema order with a list's keys first. Choices are flattened. */
  readonly children: readonly SchemaNode[];
  readonly mandatoryChoices?: readonly Choice[];
}

interface Collection {
  readonly minElements?: number;
  readonly maxElements?: number;
  readonly userOrdered?: boolean;
}

export interface ContainerNode extends Node, Parent {
  readonly kind: 'container';
  readonly presence?: boolean;
}

export interface ListNode extends Node, Parent, Collection {
  readonly kind: 'list';
  readonly keys: readonly string[];
  readonly unique?: readonly (readonly string[])[];
}

export interface LeafNode extends Node {
  readonly kind: 'leaf';
  readonly type: LeafType;
  readonly default?: LeafValue;
}

export interface LeafListNode extends Node, Collection {
  readonly kind: 'leaf-list';
  readonly type: LeafType;
  readonly default?: readonly Scalar[];
}

export interface AnydataNode extends Node {
  readonly kind: 'anydata';
}

export interface Choice {
  readonly name: string;
  /** The members of all the choice's cases. */
  readonly members: readonly string[];
  /** The enclosing case, if this choice is nested in another choice. */
  readonly outer?: ChoiceCase;
}

export interface ChoiceCase {
  readonly choice: string;
  readonly members: readonly string[];
  /** The members that cannot exist together with this case. */
  readonly excluded: readonly string[];
  readonly isDefault?: boolean;
  readonly outer?: ChoiceCase;
}

/** A `when` statement. The condition holds if at least one comparison in every clause is true. */
export interface WhenCondition {
  readonly text: string;
  readonly clauses: readonly (readonly WhenComparison[])[];
}

export interface WhenComparison {
  readonly sibling: string;
  readonly operator: '=' | '!=' | 'exists';
  readonly value?: string;
}

/** Inclusive bounds, as decimal text since 64 bits do not fit a number. */
export type ValueRange = readonly [min: string, max: string];

export type StringFormat =
  | 'ipv4-address'
  | 'ipv6-address'
  | 'ipv4-prefix'
  | 'ipv6-prefix'
  | 'domain-name'
  | 'date-and-time'
  | 'host';

export type LeafType =
  SimpleType | { readonly base: 'union'; readonly members: readonly SimpleType[] };

export type SimpleType = {
  /** The type's JSON Schema, compiled by ajv. */
  readonly accepts: (value: unknown) => boolean;
} & (
  | { readonly base: 'integer' | 'integer64'; readonly ranges: readonly ValueRange[] }
  | {
      readonly base: 'decimal64';
      readonly ranges: readonly ValueRange[];
      readonly fractionDigits: number;
    }
  | {
      readonly base: 'string';
      readonly lengths?: readonly ValueRange[];
      readonly patterns?: readonly string[];
      readonly format?: StringFormat;
    }
  | { readonly base: 'binary'; readonly lengths?: readonly ValueRange[] }
  | { readonly base: 'enumeration' | 'bits' | 'identityref'; readonly names: readonly string[] }
  | { readonly base: 'boolean' | 'empty' | 'instance-identifier' }
);

export const isParent = (node: SchemaNode): node is ParentNode =>
  node.kind === 'container' || node.kind === 'list';

export const isCollection = (node: SchemaNode): node is ListNode | LeafListNode =>
  node.kind === 'list' || node.kind === 'leaf-list';

/** A container that only groups its children, and means the same empty as absent. */
export const isNonPresence = (node: SchemaNode): node is ContainerNode =>
  node.kind === 'container' && !node.presence;

export const qualifiedName = (node: SchemaNode): string => `${node.module}:${node.name}`;

/** Splits `module:name`. */
export function splitName(text: string): { module?: string; name: string } {
  const colon = text.indexOf(':');
  return colon < 0 ? { name: text } : { module: text.slice(0, colon), name: text.slice(colon + 1) };
}

export function findChild(
  parent: ParentNode,
  name: string,
  module = parent.module,
): SchemaNode | undefined {
  return parent.children.find((child) => child.name === name && child.module === module);
}
