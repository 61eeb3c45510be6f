import type { PacketOutcomes, OwampDirection } from '../../control/index.js';
import type { Measurement } from '../../session/results/index.js';
import { ClockWatch } from '../../socket/index.js';
import { SlotType } from '../../wire/owamp/schedule.js';
import { monotonicNsOf, OutcomeSequencer } from './outcome-sequencer.js';
import { pathOfDirection, type OwampSenderConfig } from './sender-config.js';

/** Takes the packet outcomes of one attempt's test sessions into the session's measurement. */
export class ResultCollector {
  /** The key is a member link's name, or undefined in a session without micro sessions. */
  private readonly byMember = new Map<string | undefined, Map<OwampDirection, OutcomeSequencer>>();
  private readonly clock = new ClockWatch();
  private hasStepped = false;

  /**
   * A step of this host's clock makes the schedules wrong, so `onClockStep` must end the attempt.
   */
  constructor(
    private readonly measurementOf: (member: string | undefined) => Measurement | undefined,
    private readonly config: OwampSenderConfig,
    private readonly onClockStep: () => void,
  ) {}

  began(outcomes: PacketOutcomes): void {
    const sequencers = this.byMember.get(outcomes.member) ?? this.startSequencers(outcomes);
    sequencers.get(outcomes.direction)?.add(outcomes);
  }

  progressed(): void {
    if (!this.hasStepped && this.clock.takeStepNs() !== 0) {
      this.hasStepped = true;
      this.onClockStep();
    }
    if (!this.hasStepped) for (const [, sequencer] of this.sequencers) sequencer.report();
  }

  /**
   * When the server's packets ceased on every link, by `performance.now()`. Of the packets to the
   * server, a lack of news proves nothing.
   */
  get silentSinceMs(): number | undefined {
    const silencesMs = [...this.byMember.values()].flatMap(
      (each) => each.get('from')?.silentMs ?? [],
    );
    return silencesMs.length > 0 ? performance.now() - Math.min(...silencesMs) : undefined;
  }

  /** Returns how many packets in each direction have been accounted for. */
  end(): [OwampDirection, number][] {
    const most = new Map<OwampDirection, number>();
    for (const [direction, sequencer] of this.sequencers) {
      sequencer.end(this.hasStepped);
      most.set(direction, Math.max(most.get(direction) ?? 0, sequencer.reported));
    }
    return [...most];
  }

  private get sequencers(): [OwampDirection, OutcomeSequencer][] {
    return [...this.byMember.values()].flatMap((sequencers) => [...sequencers]);
  }

  /**
   * A periodic stream begins when its first packet is due, so that equal intervals hold equal
   * counts.
   */
  private startSequencers({
    session,
    timetable,
    member,
  }: PacketOutcomes): Map<OwampDirection, OutcomeSequencer> {
    const sequencers = new Map<OwampDirection, OutcomeSequencer>();
    const measurement = this.measurementOf(member);
    const sinks = measurement?.beginEach(this.config.profile) ?? [];
    const { directions, timeoutSeconds } = this.config;
    measurement?.counters.countOneWay(directions.map(pathOfDirection));
    const originNtp =
      session.slots[0]?.type === SlotType.fixed ? timetable.timeOf(0) : session.startTime;
    const originNs = monotonicNsOf(originNtp);
    for (const [index, sink] of sinks.entries()) {
      const direction = directions[index];
      if (!direction) continue;
      const counts = measurement?.counters.oneWay?.[pathOfDirection(direction)];
      sequencers.set(
        direction,
        new OutcomeSequencer(sink, originNtp, timeoutSeconds, originNs, counts),
      );
    }
    this.byMember.set(member, sequencers);
    return sequencers;
  }
}
