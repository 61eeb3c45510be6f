import { kinds } from './loads.js';

const label = (kind, count) => `${count.toLocaleString('en')} ${kind}`;

/** Plays each kind with few sessions and with 10,000. A short run has a tenth of each. */
export function bySize(few, turn) {
  const contenders = Object.entries(kinds).flatMap(([name, kind]) =>
    [few, 10_000].map((count) => [
      label(name, count),
      { turn: ({ short }) => turn(kind, short ? count / 10 : count) },
    ]),
  );
  return {
    contenders: Object.fromEntries(contenders),
    /** `rowsOf` is given each kind's name, and its contenders as subject and baseline. */
    rows: (rowsOf) =>
      Object.keys(kinds).flatMap((name) =>
        rowsOf(name, { subject: label(name, 10_000), baseline: label(name, few) }),
      ),
  };
}
