const rangesKept = 64;

/** Remembers which settled probes got no reply, to tell a late reply from a duplicate. */
export class GivenUp {
  readonly #ranges: { from: number; to: number }[] = [];
  #forgottenThrough = -Infinity;

  add(sequence: number): void {
    const newest = this.#ranges.at(-1);
    if (newest?.to === sequence - 1) newest.to = sequence;
    else this.#ranges.push({ from: sequence, to: sequence });
    this.#trim();
  }

  /** True once for each such probe, and always for one too old to be remembered. */
  take(sequence: number): boolean {
    const index = this.#ranges.findLastIndex(({ from }) => from <= sequence);
    const range = this.#ranges[index];
    if (!range || range.to < sequence) return sequence <= this.#forgottenThrough;
    const rest = [
      { from: range.from, to: sequence - 1 },
      { from: sequence + 1, to: range.to },
    ];
    this.#ranges.splice(index, 1, ...rest.filter(({ from, to }) => from <= to));
    this.#trim();
    return true;
  }

  #trim(): void {
    if (this.#ranges.length > rangesKept) this.#forgottenThrough = this.#ranges.shift()?.to ?? 0;
  }
}
