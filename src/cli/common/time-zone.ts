import { msPer } from '../../web/report.js';
import { UsageError } from './exit.js';

/**
 * A zone of the IANA database. A wall time is what the zone's clocks show, held as the Unix time at
 * which UTC's show the same.
 */
export class TimeZone {
  private readonly offsets: Intl.DateTimeFormat;

  constructor(readonly name: string) {
    try {
      this.offsets = new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' });
    } catch {
      throw new UsageError(`--time-zone ${name} is not a zone such as UTC or Europe/Paris`);
    }
  }

  /** Such as `+01:00`. */
  offsetText(timeMs: number): string {
    return /GMT([+-]\d\d:\d\d)/.exec(this.offsets.format(timeMs))?.[1] ?? '+00:00';
  }

  wallMs(timeMs: number): number {
    const offset = this.offsetText(timeMs);
    const minutes = Number(offset.slice(1, 3)) * 60 + Number(offset.slice(4));
    return timeMs + (offset.startsWith('-') ? -minutes : minutes) * msPer.minute;
  }

  /** When the clocks show this: never if they skip it, twice if they are put back over it. */
  timesAt(wallMs: number): number[] {
    return this.candidates(wallMs).filter((timeMs) => this.wallMs(timeMs) === wallMs);
  }

  /** When a day begins. Where the clocks skip midnight, that is the moment at which they do. */
  startOfDay(midnightMs: number): number {
    return this.timesAt(midnightMs)[0] ?? Math.max(...this.candidates(midnightMs));
  }

  /** Such as `2026-11-03 08:00:00`. */
  wallText(timeMs: number): string {
    return new Date(this.wallMs(timeMs)).toISOString().slice(0, 19).replace('T', ' ');
  }

  rfc3339(timeMs: number): string {
    return this.wallText(timeMs).replace(' ', 'T') + this.offsetText(timeMs);
  }

  /** The wall time less the offset of the day before, and less that of the day after. */
  private candidates(wallMs: number): number[] {
    const timesMs = [wallMs - msPer.day, wallMs + msPer.day].map(
      (nearMs) => wallMs - (this.wallMs(nearMs) - nearMs),
    );
    return [...new Set(timesMs)].sort((a, b) => a - b);
  }
}
