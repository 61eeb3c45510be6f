/** How the main thread describes one link of an aggregated group (RFC 9533 section 2). */
export interface MemberLink {
  name: string;
  index: number;
  /** This end's Micro-session ID for the link. */
  id: number;
  /** The interface index of the master device, and its MAC address, which frames leave with. */
  groupIndex: number;
  mac: Uint8Array;
  /** Where frames go. Unless given, to the source of the last frame received, as replies must. */
  nextHop?: Uint8Array | undefined;
  /** For a socket that is bound to every address: this host's own addresses. */
  addresses?: readonly string[] | undefined;
}

/** What a sender knows of its link's IDs when it begins. */
export interface MicroSession {
  id: number;
  /** Unless given, the reflector's ID is learnt from its replies. */
  peerId?: number | undefined;
}
