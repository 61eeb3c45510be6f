import { hasAnyMode, Mode } from '../wire/control/modes.js';

/** The bits of ietf-twamp's twamp-modes, in the order of their positions. */
const bits = new Map<string, number>([
  ['unauthenticated', Mode.open],
  ['authenticated', Mode.authenticated],
  ['encrypted', Mode.encrypted],
  ['unauth-test-encrypt-control', Mode.mixed],
  ['individual-session-control', Mode.individualSessionControl],
  ['reflect-octets', Mode.reflectOctets],
  ['symmetrical-size', Mode.symmetricalSize],
  ['IKEv2Derived', Mode.ikev2Derived],
]);

export function parseModes(modes = ''): number {
  return modes.split(' ').reduce((mask, name) => mask | (bits.get(name) ?? 0), 0);
}

/** The inverse of `parseModes`. */
export function modeNames(mask: number): string {
  return [...bits].flatMap(([name, bit]) => (hasAnyMode(mask, bit) ? name : [])).join(' ');
}
