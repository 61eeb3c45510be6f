// Where the fields of TWAMP and STAMP test packets lie. A Sequence Number leads every packet.

export type SecurityMode = 'open' | 'authenticated' | 'encrypted';

/**
 * The offsets and sizes of one packet format. The defaults are those of open TWAMP (RFC 5357
 * sections 4.1.2 and 4.2.1). A class gives every layout the same V8 object shape, which keeps reads
 * of the fields fast.
 */
export class Layout {
  /**
   * Timestamp, Error Estimate and SSID are at the same offsets in both directions. Only STAMP has
   * an SSID.
   */
  readonly timestamp: number = 4;
  readonly errorEstimate: number = 12;
  readonly ssid: number = 14;
  readonly receiveTimestamp: number = 16;
  /** A reply repeats the request's first fields from here on, each at its offset in the request. */
  readonly echo: number = 24;
  readonly senderTtl: number = 40;
  /** S-DSCP-ECN follows Sender TTL (RFC 7750). */
  readonly hasSenderTos: boolean = false;
  readonly hasSsid: boolean = false;
  /** The Micro-session IDs of RFC 9533, side by side in a request. Zero where there are none. */
  readonly requestIds: number = 0;
  readonly replySenderId: number = 0;
  readonly replyReflectorId: number = 0;
  /** Octets before the padding, or before STAMP's TLVs. */
  readonly senderSize: number = 14;
  readonly reflectorSize: number = 41;
  /** The shortest packets that are accepted as a request and as a reply. */
  readonly shortestRequest: number = 14;
  readonly shortestReply: number = 41;

  constructor(...changes: Partial<Layout>[]) {
    Object.assign(this, ...changes);
  }
}

export interface TwampVariant {
  mode: SecurityMode;
  /**
   * RFC 6038. That RFC's Reflect Octets needs no layout of its own: the padding is always
   * reflected.
   */
  symmetricalSize?: boolean;
  /** RFC 7750. */
  dscpEcn?: boolean;
  /** RFC 9533. */
  microSessions?: boolean;
}

const open = new Layout();

/** A reply has the 112 octets of RFC 5357's figure. The 104 in that RFC's text is an erratum. */
const keyed = new Layout({
  timestamp: 16,
  errorEstimate: 24,
  ssid: 26,
  receiveTimestamp: 32,
  echo: 48,
  senderTtl: 80,
  senderSize: 48,
  reflectorSize: 112,
  shortestRequest: 48,
  shortestReply: 112,
});

/** RFC 7750 draws a reply of 44 octets, but sizes requests for one without the last two MBZ. */
const openWithTos = new Layout({ hasSenderTos: true, reflectorSize: 44, shortestReply: 42 });
const keyedWithTos = new Layout(keyed, { hasSenderTos: true });

/** RFC 8762 sections 4.2 and 4.3. Open STAMP reads TWAMP Light's shorter packets (section 4.6). */
const openStamp = new Layout({ hasSsid: true, senderSize: 44, reflectorSize: 44 });
const keyedStamp = new Layout(keyed, { hasSsid: true, senderSize: 112, shortestRequest: 112 });

/**
 * RFC 9533 sections 4.2.1 and 4.2.3. In keyed packets the IDs replace MBZ octets, so sizes stay.
 */
const openIds: Partial<Layout> = {
  requestIds: 16,
  replySenderId: 38,
  replyReflectorId: 42,
  senderSize: 20,
  reflectorSize: 44,
  shortestRequest: 20,
  shortestReply: 44,
};
const keyedIds: Partial<Layout> = { requestIds: 28, replySenderId: 28, replyReflectorId: 30 };

export function twampLayout(variant: TwampVariant): Layout {
  const { mode, symmetricalSize, dscpEcn, microSessions } = variant;
  const [plain, withTos, ids] =
    mode === 'open' ? [open, openWithTos, openIds] : [keyed, keyedWithTos, keyedIds];
  const base = dscpEcn ? withTos : plain;
  const layout = microSessions ? new Layout(base, ids) : base;
  return symmetricalSize ? new Layout(layout, { senderSize: layout.shortestReply }) : layout;
}

export const stampLayout = (authenticated: boolean): Layout =>
  authenticated ? keyedStamp : openStamp;

/** The least padding with which a request is as long as its reply. */
export const paddingForEqualSizes = (layout: Layout): number =>
  layout.reflectorSize - layout.senderSize;
