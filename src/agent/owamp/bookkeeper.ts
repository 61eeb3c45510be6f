import type { Account, Way } from '../../control/index.js';
import { ClockWatch } from '../../socket/index.js';
import { SlotType } from '../../wire/owamp/schedule.js';
import type { Measurement } from '../measurement/index.js';
import type { OwampCourse } from './course.js';
import { Player } from './player.js';

/** Takes the accounts of one series into a session's measurement. */
export class Bookkeeper {
  private readonly players = new Map<Way, Player>();
  private readonly clock = new ClockWatch();
  private hasStepped = false;

  /** After a step of this host's clock the schedules are wrong, and the series must begin anew. */
  constructor(
    private readonly measurement: Measurement,
    private readonly course: OwampCourse,
    private readonly onClockStep: () => void,
  ) {}

  began(account: Account): void {
    if (this.players.size === 0) this.begin(account);
    this.players.get(account.way)?.add(account);
  }

  progressed(): void {
    if (!this.hasStepped && this.clock.takeStep() !== 0) {
      this.hasStepped = true;
      this.onClockStep();
    }
    if (!this.hasStepped) for (const player of this.players.values()) player.play();
  }

  /** Returns how many packets of each way have been accounted for. */
  end(): [Way, number][] {
    for (const player of this.players.values()) player.end(this.hasStepped);
    return [...this.players].map(([way, { played }]) => [way, played]);
  }

  /** A periodic stream begins when its first packet is due, so that equal intervals hold equal counts. */
  private begin({ session, timetable }: Account): void {
    const { ways, recording } = this.course;
    const origin =
      session.slots[0]?.type === SlotType.fixed ? timetable.timeOf(0) : session.startTime;
    for (const [index, sink] of this.measurement.beginEach(recording).entries()) {
      const way = ways[index];
      if (way) this.players.set(way, new Player(sink, origin, this.course.timeout));
    }
  }
}
