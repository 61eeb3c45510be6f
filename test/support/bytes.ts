import fc from 'fast-check';

/** Octets from hexadecimal with any spacing; `00*12` repeats an octet. */
export const octets = (text: string) =>
  Buffer.from(
    text
      .replace(/(\w\w)\*(\d+)/g, (_, octet, count) => octet.repeat(Number(count)))
      .replace(/\s/g, ''),
    'hex',
  );

/** Copies of a packet that are cut short, have some octets changed, or both. */
export const damaged = (packet: Buffer) =>
  fc
    .tuple(
      fc.oneof(fc.constant(packet.length), fc.nat(packet.length)),
      fc.array(fc.tuple(fc.nat(packet.length - 1), fc.nat(255)), { maxLength: 6 }),
    )
    .map(([length, changes]) => {
      const copy = Buffer.from(packet);
      for (const [at, octet] of changes) copy[at] = octet;
      return copy.subarray(0, length);
    });
