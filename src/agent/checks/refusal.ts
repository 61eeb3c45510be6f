import { diffList, pathOf, YangError } from '../../yang/index.js';
import { schema } from '../generated/schema.js';

export type Step = Parameters<typeof pathOf>[1];

/** Refuses the edit, for a fault at a node or at some steps below it. */
export type Refuse = (message: string, ...below: Step[]) => never;

export const refuseAt =
  (...steps: Step[]): Refuse =>
  (message, ...below) => {
    throw new YangError('invalid-value', message, { path: pathOf(schema, ...steps, ...below) });
  };

export const nameOf = ({ name }: { readonly name: string }): string => name;

/** The entries that an edit added or changed. */
export function touched<Entry>(
  before: readonly Entry[] | undefined,
  after: readonly Entry[] | undefined,
  keyOf: (entry: Entry) => string,
): Entry[] {
  const { changed, added } = diffList(before, after, keyOf);
  return [...changed.map((change) => change.after), ...added];
}
