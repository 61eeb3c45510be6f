import { Endpoint } from '../../socket/index.js';

const words = ['word0', 'word1', 'word2', 'word3'] as const;

interface Range {
  first: Endpoint;
  last: Endpoint;
}

/** An allow-prefix list, with a binary search. An empty list allows everything. */
export class AllowedPrefixes {
  private readonly allowsAll: boolean;
  /** Sorted and disjoint. The families are kept apart too, or `::/0` would hold all of IPv4. */
  private readonly ipv4: Range[];
  private readonly ipv6: Range[];

  constructor(prefixes: readonly string[]) {
    const ranges = prefixes.map(rangeOf);
    this.allowsAll = ranges.length === 0;
    this.ipv4 = outermost(ranges.filter(({ first }) => first.isIPv4));
    this.ipv6 = outermost(ranges.filter(({ first }) => !first.isIPv4));
  }

  allows(address: Endpoint): boolean {
    if (this.allowsAll) return true;
    const ranges = address.isIPv4 ? this.ipv4 : this.ipv6;
    for (let low = 0, high = ranges.length; low < high;) {
      const middle = (low + high) >> 1;
      const range = ranges[middle];
      if (!range || compare(address, range.first) < 0) high = middle;
      else if (compare(address, range.last) > 0) low = middle + 1;
      else return true;
    }
    return false;
  }
}

function rangeOf(prefix: string): Range {
  const [address = '', length] = prefix.split('/');
  const bits = Number(length) + (address.includes(':') ? 0 : 96);
  const [first, last] = [Endpoint.parse(address), Endpoint.parse(address)];
  words.forEach((word, index) => {
    const fixedBits = Math.max(bits - 32 * index, 0);
    const hostMask = fixedBits >= 32 ? 0 : -1 >>> fixedBits;
    first[word] &= ~hostMask;
    last[word] |= hostMask;
  });
  return { first, last };
}

/** Two prefixes are either disjoint, or one contains the other. */
function outermost(ranges: Range[]): Range[] {
  const kept: Range[] = [];
  for (const range of ranges.sort((a, b) => compare(a.first, b.first) || compare(b.last, a.last))) {
    const previous = kept.at(-1);
    if (!previous || compare(range.first, previous.last) > 0) kept.push(range);
  }
  return kept;
}

function compare(a: Endpoint, b: Endpoint): number {
  return (
    (a.word0 >>> 0) - (b.word0 >>> 0) ||
    (a.word1 >>> 0) - (b.word1 >>> 0) ||
    (a.word2 >>> 0) - (b.word2 >>> 0) ||
    (a.word3 >>> 0) - (b.word3 >>> 0)
  );
}
