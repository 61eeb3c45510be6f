/** The bits of the TWAMP-Modes registry. OWAMP has the first three. */
export const Mode = {
  open: 1 << 0,
  authenticated: 1 << 1,
  encrypted: 1 << 2,
  /** RFC 5618: encrypted control, open test packets. */
  mixed: 1 << 3,
  /** RFC 5938 */
  individualSessionControl: 1 << 4,
  /** RFC 6038 */
  reflectOctets: 1 << 5,
  /** RFC 6038 */
  symmetricalSize: 1 << 6,
  /** RFC 7717 */
  ikev2Derived: 1 << 7,
  /** RFC 7750 */
  dscpEcnMonitoring: 1 << 8,
  /** RFC 8186 */
  ptpTimestamps: 1 << 9,
} as const;

export const keyedModes = Mode.authenticated | Mode.encrypted | Mode.mixed;
export const securityModes = Mode.open | keyedModes;
export const registeredModes = Object.values(Mode).reduce((all, bit) => all | bit, 0);

export function hasAnyMode(modes: number, bits: number): boolean {
  return (modes & bits) !== 0;
}

const securityNames = ['open', 'authenticated', 'encrypted', 'mixed'] as const;

/** Names the security modes of a mask, for an error message. */
export function describeSecurity(modes: number): string {
  return securityNames.filter((name) => hasAnyMode(modes, Mode[name])).join(', ') || 'none';
}
