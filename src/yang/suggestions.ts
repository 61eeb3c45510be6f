import { distance } from 'fastest-levenshtein';
import { alternatives, quote, YangError, type ErrorDetails } from './common/error.js';
import { isParent, splitName, type ParentNode } from './common/schema.js';

const normalize = (word: string): string => word.toLowerCase().replace(/[-_\s]/g, '');

/** The candidate that a misspelt word was probably meant to be. */
export function nearMiss(word: string, candidates: readonly string[]): string | undefined {
  const wanted = normalize(word.slice(0, 100));
  let best: string | undefined;
  let fewestEdits = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(wanted, normalize(candidate));
    if (edits < fewestEdits && edits < wanted.length) [best, fewestEdits] = [candidate, edits];
  }
  return (
    best ??
    candidates.find((candidate) => wanted.length > 3 && normalize(candidate).includes(wanted))
  );
}

/** The error for a name that is no child of `parent`, with a hint at what was meant. */
export function unknownChild(
  parent: ParentNode,
  written: string,
  details: ErrorDetails,
): YangError {
  const message = `${quote(written)} is not in the model here; ${hint(parent, written)}`;
  return new YangError('unknown-element', message, details);
}

function hint(parent: ParentNode, written: string): string {
  const { name } = splitName(written);
  const children = parent.children.toSorted((a, b) => Number(b.config) - Number(a.config));
  const holders = children.filter(
    (child) => child.config && isParent(child) && child.children.some((node) => node.name === name),
  );
  const names = children.map((child) => child.name);
  if (holders.length > 0 && !names.includes(name)) {
    return `it belongs inside ${alternatives(holders.map((holder) => holder.member))}`;
  }
  const guess = nearMiss(name, names);
  const meant = children.find((child) => child.name === guess);
  if (meant) return `did you mean "${meant.member}"?`;
  const expected = children.filter((child) => child.config === parent.config);
  return `expected ${alternatives(expected.map((child) => child.member)) || 'nothing'}`;
}
