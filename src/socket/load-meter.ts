import type { ThreadLoad } from './driver.js';

const rateWindowNs = 10e6;
/** Per `rateWindowNs`, so 15,000 packets a second. */
const highRatePackets = 150;
const busyWindowNs = 500e6;

/** Well below 1, since the main thread may need the rest of the same core. */
const overloadedFromShare = 0.72;
/** An overloaded thread sheds a quarter of its work, which alone must not end the overload. */
const recoveredBelowShare = 0.48;

/** Measures the packet thread's busy share and packet rate. */
export class LoadMeter implements ThreadLoad {
  /** Packets arrive so fast that a wake-up for each would cost more than handling the packet. */
  hasHighPacketRate = false;
  busyShare = 0;
  isOverloaded = false;
  private packets = 0;
  private packetsSinceNs = 0;
  private sleptNs = 0;
  private sleptSinceNs: number;

  constructor(nowNs: number) {
    this.sleptSinceNs = nowNs;
  }

  countPackets(count: number): void {
    this.packets += count;
  }

  countSleep(fromNs: number, nowNs: number): void {
    this.sleptNs += nowNs - fromNs;
    if (nowNs - this.packetsSinceNs >= rateWindowNs) {
      this.hasHighPacketRate =
        this.packets / (nowNs - this.packetsSinceNs) >= highRatePackets / rateWindowNs;
      this.packets = 0;
      this.packetsSinceNs = nowNs;
    }
    if (nowNs - this.sleptSinceNs < busyWindowNs) return;
    this.busyShare = 1 - this.sleptNs / (nowNs - this.sleptSinceNs);
    this.isOverloaded =
      this.busyShare >= (this.isOverloaded ? recoveredBelowShare : overloadedFromShare);
    this.sleptNs = 0;
    this.sleptSinceNs = nowNs;
  }
}
