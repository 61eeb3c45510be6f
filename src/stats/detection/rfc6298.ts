import { RetransmissionTimer } from './timer.js';

const alpha = 1 / 8;
const beta = 1 / 4;
const k = 4;

/** TCP's standard timer (RFC 6298 section 2). */
export class Rfc6298Timer extends RetransmissionTimer {
  #smoothed = NaN;
  #variation = NaN;

  protected estimate(rtt: number): number {
    if (Number.isNaN(this.#smoothed)) {
      this.#smoothed = rtt;
      this.#variation = rtt / 2;
    } else {
      this.#variation = (1 - beta) * this.#variation + beta * Math.abs(this.#smoothed - rtt);
      this.#smoothed = (1 - alpha) * this.#smoothed + alpha * rtt;
    }
    return this.#smoothed + Math.max(this.limits.granularity, k * this.#variation);
  }
}
