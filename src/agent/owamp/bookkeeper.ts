import type { Account, Way } from '../../control/index.js';
import { ClockWatch } from '../../socket/index.js';
import { SlotType } from '../../wire/owamp/schedule.js';
import type { Measurement } from '../measurement/index.js';
import type { OwampCourse } from './course.js';
import { Player } from './player.js';

/** Takes the accounts of one series into a session's measurement. */
export class Bookkeeper {
  /** By member link, of which an ordinary session has just the one without a name. */
  private readonly byMember = new Map<string | undefined, Map<Way, Player>>();
  private readonly clock = new ClockWatch();
  private hasStepped = false;

  /** After a step of this host's clock the schedules are wrong, and the series must begin anew. */
  constructor(
    private readonly measurementOf: (member: string | undefined) => Measurement | undefined,
    private readonly course: OwampCourse,
    private readonly onClockStep: () => void,
  ) {}

  began(account: Account): void {
    const players = this.byMember.get(account.member) ?? this.begin(account);
    players.get(account.way)?.add(account);
  }

  progressed(): void {
    if (!this.hasStepped && this.clock.takeStep() !== 0) {
      this.hasStepped = true;
      this.onClockStep();
    }
    if (!this.hasStepped) for (const [, player] of this.players) player.play();
  }

  /** A control connection is found to be dead long after the packets have ceased. */
  disconnected(): void {
    for (const [member, players] of this.byMember) {
      const times = [...players.values()].map(({ silentTime }) => silentTime);
      this.measurementOf(member)?.wasUnreachableFor(Math.min(...times));
    }
  }

  /** Returns how many packets of each way have been accounted for. */
  end(): [Way, number][] {
    const most = new Map<Way, number>();
    for (const [way, player] of this.players) {
      player.end(this.hasStepped);
      most.set(way, Math.max(most.get(way) ?? 0, player.played));
    }
    return [...most];
  }

  private get players(): [Way, Player][] {
    return [...this.byMember.values()].flatMap((players) => [...players]);
  }

  /** A periodic stream begins when its first packet is due, so that equal intervals hold equal counts. */
  private begin({ session, timetable, member }: Account): Map<Way, Player> {
    const players = new Map<Way, Player>();
    const sinks = this.measurementOf(member)?.beginEach(this.course.recording) ?? [];
    const { ways, timeout } = this.course;
    const origin =
      session.slots[0]?.type === SlotType.fixed ? timetable.timeOf(0) : session.startTime;
    for (const [index, sink] of sinks.entries()) {
      const way = ways[index];
      if (way) players.set(way, new Player(sink, origin, timeout));
    }
    this.byMember.set(member, players);
    return players;
  }
}
