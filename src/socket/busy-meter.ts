const WINDOW = 10e6;
/** That is 15,000 a second. */
const MANY_PACKETS = 150;

/** Tells when packets come so thick that a wake-up for each would cost more than its handling. */
export class BusyMeter {
  private windowEndsAt = -Infinity;
  private packets = 0;
  private wasBusy = false;

  count(packets: number): void {
    this.packets += packets;
  }

  isBusy(now: number): boolean {
    if (now < this.windowEndsAt) return this.wasBusy;
    this.wasBusy = this.packets >= MANY_PACKETS && now < this.windowEndsAt + WINDOW;
    this.windowEndsAt = now + WINDOW;
    this.packets = 0;
    return this.wasBusy;
  }
}
