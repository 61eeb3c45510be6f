/** The OWAMP-Control Command Numbers (RFC 7718 section 3.1.4). */
export const OwampCommand = {
  requestSession: 1,
  startSessions: 2,
  stopSessions: 3,
  fetchSession: 4,
  /** RFC 9533. */
  requestMicroSessions: 5,
} as const;

/** The TWAMP-Control Command Numbers, each the first octet of its message. */
export const TwampCommand = {
  startSessions: 2,
  stopSessions: 3,
  requestTwSession: 5,
  startNSessions: 7,
  startNAck: 8,
  stopNSessions: 9,
  stopNAck: 10,
  requestTwMicroSessions: 11,
} as const;
