import { monotonicNowNs } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { Alarm } from '../thread/pacer.js';
import type { TaskContext } from '../thread/task.js';

/** Repeats that go unanswered are sent again, up to these limits for one doubt and for a stream. */
const maxRepeatsPerDoubt = 4;
const maxRepeats = 12;

/** An answer is awaited for two round trips and this margin, within the limit. */
const answerMarginNs = 100e6;
const maxAnswerWaitNs = 3e9;
const unreadSocketWaitNs = 5e6;

/** Serial arithmetic tells earlier from later only within 2^31. */
const farBehind = 2 ** 30;

/** One probe that was sent for a second time. */
interface Repeat {
  /** The last ordinary probe before it. */
  after: number;
  /** The distinct numbers of its answers. */
  readonly answers: Set<number>;
  /** How many of the reflector's numbers it used up. Undefined until a later probe is answered. */
  used: number | undefined;
}

export interface ProbeRepeater {
  /** Sends this probe again, and returns the sequence number of the last ordinary probe. */
  repeat(sequence: number): number;
}

/**
 * Finds out whether a reflector numbers its replies itself, as RFC 5357 section 4.2.1 demands, or
 * copies the sender's numbers, as some routers do. One reply whose two numbers differ proves the
 * first. Until then, a reply out of turn means either trouble on the way back or a copied number, so
 * an answered probe is repeated: only a reflector that copies gives it the same number again.
 *
 * The main thread holds the stream's events while that is in doubt. Repeats are in no figure, and
 * the numbers that they use up are taken out of later replies.
 */
export class NumberingCheck extends Alarm {
  isInDoubt = false;
  private numbering: 'unknown' | 'own' | 'copied' = 'unknown';
  private repeats: Repeat[] | undefined;
  private repeatsLeft = 0;
  private answerWaitNs = 0;
  private answerDueAtNs = 0;
  /** The latest probe that was answered, and how far its reply's number was ahead of its own. */
  private highest: number;
  private lead = 0;

  constructor(
    private readonly context: Pick<TaskContext, 'driver' | 'events' | 'pacer'>,
    private readonly streamId: number,
    private readonly repeater: ProbeRepeater,
    firstSequence: number,
  ) {
    super();
    this.highest = (firstSequence - 1) | 0;
  }

  /** Takes the reply to an ordinary probe, and leaves in it only a number that can be relied on. */
  replied(reply: Reply, roundTripNs: number): void {
    const { sequence, reflectorSequence: number } = reply;
    const step = (sequence - this.highest) | 0;
    if (this.numbering === 'unknown') {
      if (number !== sequence) this.conclude('own');
      else if (step !== 1 && !this.isInDoubt) this.doubt(roundTripNs);
    }
    const isSure = step <= 0 || this.placeRepeats(reply, step - 1);
    reply.reflectorSequence = (number - this.usedBefore(sequence)) >>> 0;
    if (step > 0) {
      this.highest = sequence | 0;
      this.lead = (reply.reflectorSequence - sequence) | 0;
    }
    const isUnchecked = this.numbering === 'unknown' && step !== 1 && !this.isInDoubt;
    if (this.numbering === 'copied' || isUnchecked || !isSure) reply.reflectorSequence = NaN;
  }

  /** Takes the reply to the repeat with this index. */
  repeatAnswered(index: number, { sequence, reflectorSequence: number }: Readonly<Reply>): void {
    this.repeats?.[index]?.answers.add(number);
    if (this.numbering === 'unknown') this.conclude(number === sequence ? 'copied' : 'own');
  }

  ring(): void {
    const { driver, pacer } = this.context;
    const nowNs = monotonicNowNs();
    // After a stall of this thread, the answer may be waiting in the socket.
    if (driver.drainedUntilNs < this.answerDueAtNs) {
      return pacer.set(this, nowNs + unreadSocketWaitNs);
    }
    const repeats = (this.repeats ??= []);
    if (this.repeatsLeft-- === 0 || repeats.length === maxRepeats) return this.conclude('unknown');
    const after = this.repeater.repeat(this.highest >>> 0);
    repeats.push({ after, answers: new Set(), used: undefined });
    pacer.set(this, (this.answerDueAtNs = nowNs + this.answerWaitNs));
  }

  private doubt(roundTripNs: number): void {
    if (this.repeats?.length === maxRepeats) return;
    this.isInDoubt = true;
    this.repeatsLeft = maxRepeatsPerDoubt;
    this.answerWaitNs = Math.min(2 * Math.max(roundTripNs, 0) + answerMarginNs, maxAnswerWaitNs);
    this.answerDueAtNs = 0;
    this.context.events.numberingInDoubt(this.streamId);
    this.context.pacer.set(this, 0);
  }

  private conclude(numbering: NumberingCheck['numbering']): void {
    this.numbering = numbering;
    if (!this.isInDoubt) return;
    this.isInDoubt = false;
    this.context.pacer.cancel(this);
    this.context.events.numberingJudged(this.streamId, numbering === 'own');
  }

  /**
   * Works out how many numbers the repeats just before this reply used up. Returns false if it
   * cannot be told whether a repeat or one of the `missing` probes was lost on the way out.
   */
  private placeRepeats({ sequence, reflectorSequence }: Readonly<Reply>, missing: number): boolean {
    if (!this.repeats || this.repeats.at(-1)?.used !== undefined) return true;
    const passed = this.repeats.filter(
      ({ after, used }) => used === undefined && ((sequence - after) | 0) > 0,
    );
    const [first] = passed;
    if (!first) return true;
    const gain = (reflectorSequence - this.usedBefore(sequence) - sequence - this.lead) | 0;
    const answers = passed.reduce((sum, repeat) => sum + repeat.answers.size, 0);
    const unanswered = passed.filter((repeat) => repeat.answers.size === 0).length;
    const least = Math.max(answers, Math.min(gain, answers + unanswered));
    const most = Math.min(answers + unanswered, gain + missing);
    for (const repeat of passed) repeat.used = repeat === first ? least : 0;
    return most <= least;
  }

  private usedBefore(sequence: number): number {
    if (!this.repeats) return 0;
    let used = 0;
    for (const repeat of this.repeats) {
      const distance = (sequence - repeat.after) | 0;
      if (distance > 0) used += repeat.used ?? 0;
      if (distance > farBehind) repeat.after = (sequence - farBehind / 2) | 0;
    }
    return used;
  }
}
