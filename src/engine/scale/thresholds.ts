/** The sizes from which the agent works differently, and the only definitions of "many". */
export const scaleThresholds = {
  /** Alarms on a packet thread, from which its slow streams send together on ticks. */
  alarmsForTicks: 2000,
  /** Streams on a packet thread, from which their events are held and delivered in batches. */
  streamsForBatching: 2000,
  /** Batching ends below this many streams, so that it does not flap around one number. */
  streamsToKeepBatching: 1000,
  /** Sessions on a TWAMP server, from which it lets the sessions of one client share a port. */
  sessionsForPortSharing: 256,
  /**
   * Sessions on a control connection, from which the client pipelines its commands. Small devices
   * take each TCP segment for one command, and a server that holds this many is not such a device.
   */
  sessionsForPipelining: 256,
  /**
   * Bytes of heap in use, about 2,000 sessions' worth, from which V8's nursery may grow. At 10,000
   * sessions that saves 6% of the processor time for each packet.
   */
  heapBytesForLargeNursery: 50e6,
} as const;
