import type { PacketOutcomes, OwampDirection } from '../../control/index.js';
import type { Measurement } from '../../session/results/index.js';
import { ClockWatch } from '../../socket/index.js';
import { SlotType } from '../../wire/owamp/schedule.js';
import { monotonicNsOf, OutcomeSequencer } from './outcome-sequencer.js';
import type { OwampSenderConfig } from './sender-config.js';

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

  /** Counts the silence so far as unavailable time: a dead control connection is noticed late. */
  disconnected(): void {
    for (const [member, sequencers] of this.byMember) {
      const silencesNs = [...sequencers.values()].map(({ silentNs }) => silentNs);
      this.measurementOf(member)?.wasUnreachableFor(Math.min(...silencesNs));
    }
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
    const sinks = this.measurementOf(member)?.beginEach(this.config.profile) ?? [];
    const { directions, timeoutSeconds } = this.config;
    const originNtp =
      session.slots[0]?.type === SlotType.fixed ? timetable.timeOf(0) : session.startTime;
    const originNs = monotonicNsOf(originNtp);
    for (const [index, sink] of sinks.entries()) {
      const direction = directions[index];
      if (direction) {
        sequencers.set(direction, new OutcomeSequencer(sink, originNtp, timeoutSeconds, originNs));
      }
    }
    this.byMember.set(member, sequencers);
    return sequencers;
  }
}
