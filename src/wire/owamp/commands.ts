/** The OWAMP-Control Command Numbers (RFC 7718 section 3.1.4). */
export const Command = {
  requestSession: 1,
  startSessions: 2,
  stopSessions: 3,
  fetchSession: 4,
  /** RFC 9533. */
  requestMicroSessions: 5,
} as const;
