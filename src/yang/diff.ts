export interface ListDiff<T> {
  readonly added: T[];
  readonly removed: T[];
  readonly changed: { readonly before: T; readonly after: T }[];
  /** True unless the new order is the old order without `removed`, followed by `added`. */
  readonly reordered: boolean;
}

/** How many entries at the start of two lists are identical, and how many more at their end. */
export function commonEnds<T>(
  before: readonly T[],
  after: readonly T[],
): { head: number; tail: number } {
  const shortest = Math.min(before.length, after.length);
  let head = before === after ? shortest : 0;
  while (head < shortest && before[head] === after[head]) head++;
  let tail = 0;
  while (
    head + tail < shortest &&
    before[before.length - 1 - tail] === after[after.length - 1 - tail]
  ) {
    tail++;
  }
  return { head, tail };
}

/**
 * Compares two versions of a list whose unchanged entries are identical. Only what lies between
 * the common head and tail is matched by key, so one edit in a long list costs one quick scan.
 */
export function diffList<T>(
  before: readonly T[] = [],
  after: readonly T[] = [],
  keyOf: (entry: T) => unknown,
): ListDiff<T> {
  const { head, tail } = commonEnds(before, after);
  const unmatched = new Map(
    before
      .slice(head, before.length - tail)
      .map((entry, index) => [keyOf(entry), { entry, index }]),
  );
  const added: T[] = [];
  const changed: ListDiff<T>['changed'] = [];
  let reordered = false;
  let lastIndex = -1;
  for (const entry of after.slice(head, after.length - tail)) {
    const key = keyOf(entry);
    const match = unmatched.get(key);
    if (!match) {
      added.push(entry);
      continue;
    }
    unmatched.delete(key);
    if (match.entry !== entry) changed.push({ before: match.entry, after: entry });
    reordered ||= added.length > 0 || match.index < lastIndex;
    lastIndex = match.index;
  }
  reordered ||= added.length > 0 && tail > 0;
  return { added, removed: [...unmatched.values()].map(({ entry }) => entry), changed, reordered };
}

/** The entries that were added or changed, each with its earlier version, if any. */
export function addedOrChanged<T>(
  before: readonly T[],
  after: readonly T[],
  keyOf: (entry: T) => unknown,
): { readonly before?: T; readonly after: T }[] {
  const { added, changed } = diffList(before, after, keyOf);
  return [...added.map((entry) => ({ after: entry })), ...changed];
}
