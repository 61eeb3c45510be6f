// Decides whether what a build offers still holds everything that a release offered.

/** What programs may rely on about one flag, route, node, series, rule, value or member. */
export type Facts = Record<string, string | number | boolean | string[] | undefined>;

/** The things that one part of a build offers, by name. A child's name is `PARENT/child`. */
export type Offer = Record<string, Facts>;

type Fact = Facts[string];
type Rule = (released: Fact, current: Fact) => boolean;

const asList = (fact: Fact) => (fact === undefined ? [] : [fact].flat().map(String));

/** A list may grow, a value must stay, and a fact that the release lacked may appear. */
const isKept: Rule = (released, current) =>
  asList(released).every((each) => asList(current).includes(each));

const isSame: Rule = (released, current) => JSON.stringify(released) === JSON.stringify(current);

/** A restriction may be lifted, but not added or changed. */
const isNoStricter: Rule = (released, current) => isKept(current, released);

/** The parts of a range such as `1..10 | 20`. BigInt, because YANG has 64-bit bounds. */
function boundsOf(range: Fact) {
  const numberOf = (text: string) => (/^-?\d+$/.test(text) ? BigInt(text) : Number(text));
  return String(range ?? '-Infinity..Infinity')
    .split('|')
    .map((part) => part.trim().split('..').map(numberOf))
    .map(([least, most = least]) => ({ least, most }));
}

const isNoNarrower: Rule = (released, current) =>
  boundsOf(released).every(({ least, most }) =>
    boundsOf(current).some((part) => part.least <= least && part.most >= most),
  );

/** Without a list of values, any value is allowed. */
const allowsNoFewer: Rule = (released, current) =>
  current === undefined || (released !== undefined && isKept(released, current));

/** How each fact may change. Any other follows `isKept`. */
const rules: Record<string, Rule> = {
  buckets: isSame,
  choices: allowsNoFewer,
  default: isSame,
  elements: isNoNarrower,
  length: isNoNarrower,
  mandatory: isNoStricter,
  must: isNoStricter,
  patterns: isNoStricter,
  presence: isSame,
  range: isNoNarrower,
  secret: isSame,
  unique: isNoStricter,
  when: isNoStricter,
};

function changesOf(name: string, released: Facts, current: Facts) {
  const show = (fact: Fact) => (fact === undefined ? 'none' : JSON.stringify(fact));
  return Object.keys({ ...released, ...current }).flatMap((fact) => {
    const [was, is] = [released[fact], current[fact]];
    const rule = rules[fact] ?? isKept;
    if (rule(was, is)) return [];
    const lost = asList(was).filter((each) => !asList(is).includes(each));
    return Array.isArray(was) && rule !== isSame && lost.length > 0
      ? `${name} lost ${lost.join(', ')} from its ${fact}`
      : `${name} changed its ${fact} from ${show(was)} to ${show(is)}`;
  });
}

const parentOf = (name: string) => name.slice(0, Math.max(name.lastIndexOf('/'), 0));

/** One sentence for each thing that is gone, has changed its meaning, or must newly be given. */
export function findBreaks(released: Offer, current: Offer): string[] {
  const isGone = (name: string) => name in released && !(name in current);
  const changed = Object.entries(released).flatMap(([name, facts]) => {
    if (!isGone(name)) return changesOf(name, facts, current[name]);
    return isGone(parentOf(name)) ? [] : `${name} is gone`;
  });
  const demanded = Object.keys(current)
    .filter((name) => !(name in released) && current[name].mandatory)
    .filter((name) => parentOf(name) in released || parentOf(name) === '')
    .map((name) => `${name} is new and mandatory`);
  return [...changed, ...demanded];
}

/** Leaves out the breaks that have a reason in `corrections`, and reports unusable corrections. */
export function withoutCorrections(breaks: string[], corrections: Record<string, string>) {
  const faulty = Object.entries(corrections).flatMap(([sentence, reason]) => {
    if (!breaks.includes(sentence)) return `this correction matches nothing: ${sentence}`;
    return reason?.trim() ? [] : `this correction gives no reason: ${sentence}`;
  });
  return [...breaks.filter((sentence) => !(sentence in corrections)), ...faulty];
}
