// Send schedules (RFC 4656 sections 3.5 and 3.6).
import { defineMessage } from '../control/message.js';
import type { FixedPointSeconds } from '../timestamp.js';
import { ExponentialDeviates } from './exponential.js';

export const SlotType = { exponential: 0, fixed: 1 } as const;

export interface Slot {
  type: number;
  /** The wait before a packet, or its mean in an exponential slot. */
  parameter: FixedPointSeconds;
}

/** Slot Type at 0, Slot Parameter at 8. */
export const slot = defineMessage<Slot>({
  size: 16,
  write(bytes, { type, parameter }) {
    bytes.writeUInt8(type, 0);
    bytes.writeBigUInt64BE(parameter, 8);
  },
  read: (bytes) => ({ type: bytes.readUInt8(0), parameter: bytes.readBigUInt64BE(8) }),
});

/** The mean time that one cycle through the slots takes. */
export const cycleOf = (slots: readonly Slot[]): FixedPointSeconds =>
  slots.reduce((sum, { parameter }) => sum + parameter, 0n);

/** The wait before each packet of a test session. The first counts from Start Time. */
export function* waitsOf(
  slots: readonly Slot[],
  sid: Uint8Array,
): Generator<FixedPointSeconds, never> {
  if (slots.length === 0) throw new RangeError('a schedule needs a slot');
  const deviates = new ExponentialDeviates(sid);
  for (;;) {
    for (const { type, parameter } of slots) {
      yield type === SlotType.fixed ? parameter : deviates.next(parameter);
    }
  }
}
