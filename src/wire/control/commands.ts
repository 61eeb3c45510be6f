/** The TWAMP-Control Command Numbers, each the first octet of its message. */
export const Command = {
  startSessions: 2,
  stopSessions: 3,
  requestTwSession: 5,
  startNSessions: 7,
  startNAck: 8,
  stopNSessions: 9,
  stopNAck: 10,
  requestTwMicroSessions: 11,
} as const;
