import type { Probe } from '../probe.js';
import type { ProbeWindow } from '../window.js';
import { Numbering, type Sequences } from './numbering.js';

/** How many probes apart two may be and still be compared. */
const reach = 1024;

/** Rebuilds, from its numbering, the order in which probes reached a stateful reflector. */
export class ReflectorOrder {
  readonly numbering = new Numbering();

  constructor(
    private readonly window: ProbeWindow,
    private readonly sequences: Sequences,
  ) {}

  /** Places a probe's first timely reply. Call it before the window counts the probe as answered. */
  answered(probe: Probe, number: number): void {
    const { numbering, window } = this;
    const afterLoss = probe.index !== window.lastAnswered + 1;
    probe.position =
      numbering.place(number, probe.sequence, this.sequences) ??
      numbering.restart(number, probe.sequence, afterLoss);

    const last = Math.min(window.lastAnswered, probe.index + reach);
    for (let index = probe.index + 1; index <= last; index++) compare(probe, window.at(index));
    if (numbering.extent === 0) return;
    const first = Math.max(window.first, probe.index - reach);
    for (let index = first; index < probe.index; index++) compare(window.at(index), probe);
  }

  /** Whether the reflector sent this further reply itself, rather than the network copying one. */
  isNew(sequence: number, number: number): boolean {
    return this.numbering.place(number, sequence, this.sequences) !== undefined;
  }
}

/** RFC 4737 section 4.2.3, with the reflector as the destination. */
function compare(earlier: Probe | undefined, later: Probe | undefined): void {
  if (!earlier || !later || later.position < 0 || later.position > earlier.position) return;
  earlier.forwardExtent = Math.max(earlier.forwardExtent, earlier.position - later.position);
  earlier.overtakenBy = Math.max(earlier.overtakenBy, later.index);
}
