/** The whole numbers from one to another, both included. */
export interface Range {
  from: number;
  to: number;
}

/** Takes a number out of ascending ranges, and returns the range that held it. */
export function takeOut<Held extends Range>(ranges: Held[], number: number): Held | undefined {
  const index = ranges.findLastIndex(({ from }) => from <= number);
  const range = ranges[index];
  if (!range || range.to < number) return undefined;
  const rest = [
    { ...range, to: number - 1 },
    { ...range, from: number + 1 },
  ];
  ranges.splice(index, 1, ...rest.filter(({ from, to }) => from <= to));
  return range;
}
