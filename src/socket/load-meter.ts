const SHORT_WINDOW = 10e6;
/** That is 15,000 a second. */
const MANY_PACKETS = 150;
const LONG_WINDOW = 500e6;

/** The main thread may need the rest of the core. */
const STRAINED_FROM = 0.72;
/** A strained thread saves a quarter of its work, and that alone must not end the strain. */
const EASED_BELOW = 0.48;

/** Measures how hard a thread works. */
export class LoadMeter {
  /** Packets come so thick that a wake-up for each would cost more than its handling. */
  isFlooded = false;
  /** The share of the last half second in which the thread was awake. */
  busyShare = 0;
  /** It is about to run out of time. */
  isStrained = false;
  private packets = 0;
  private packetsSince = 0;
  private slept = 0;
  private sleptSince: number;

  constructor(now: number) {
    this.sleptSince = now;
  }

  countPackets(count: number): void {
    this.packets += count;
  }

  countSleep(from: number, now: number): void {
    this.slept += now - from;
    if (now - this.packetsSince >= SHORT_WINDOW) {
      this.isFlooded = this.packets / (now - this.packetsSince) >= MANY_PACKETS / SHORT_WINDOW;
      this.packets = 0;
      this.packetsSince = now;
    }
    if (now - this.sleptSince < LONG_WINDOW) return;
    this.busyShare = 1 - this.slept / (now - this.sleptSince);
    this.isStrained = this.busyShare >= (this.isStrained ? EASED_BELOW : STRAINED_FROM);
    this.slept = 0;
    this.sleptSince = now;
  }
}
