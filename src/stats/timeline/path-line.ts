import { type AnalysisSettings, type Direction, nsPerSecond } from '../common/stream-profile.js';
import { ErroredSeconds, type SecondsOwner } from './errored-seconds.js';
import { OutageRule } from './outage-rule.js';

export type TimeState = 'available' | 'unavailable' | 'unmeasured';

/**
 * What one moment shows of a path. A probe is `answered` or `missed`, an attempt to set a run up
 * has `failed`, and the path goes `untested` while this host is in trouble.
 */
export type Evidence = 'answered' | 'missed' | 'failed' | 'untested';

export interface LineOwner extends SecondsOwner {
  readonly settings: AnalysisSettings;
  /** Takes the verdict on the time from the line's last verdict up to `endNs`. */
  decide(
    line: PathLine,
    endNs: number,
    state: TimeState,
    direction?: Direction,
    reason?: string,
  ): void;
}

/** Time whose verdict waits for the verdict on the misses before it. */
interface HeldStretch {
  endNs: number;
  /** A `bridge` is a gap with bad evidence on both sides. `blind` is unmeasured in any case. */
  readonly kind: 'missed' | 'bridge' | 'blind';
  readonly direction: Direction | undefined;
  /** Why the time is unmeasured, if it turns out so. */
  readonly reason: string | undefined;
}

/** Two signs of an outage that lie further apart than this say nothing of the time between. */
export const maxBridgeNs = 120 * nsPerSecond;

const silenceReason = 'test packets are lost';
const setUpReason = 'the next run was being set up';
const retryReason = 'the session was waiting to try again';
const doubtReason = 'too few probes were sent to tell loss from an outage';

/**
 * Gives every moment of one path a state, from evidence that comes in order of time. Each piece of
 * evidence *covers* the time until the next, or until `endCover`. Time that nothing covers is a
 * *gap*: unavailable if an outage is seen on both sides of it, and otherwise unmeasured.
 */
export class PathLine {
  coverEndNs: number;
  private evidence: Evidence = 'untested';
  private direction: Direction | undefined;
  /** Why the present cover or gap is unmeasured. */
  private blindReason = setUpReason;
  /** The latest explanation since the last answer. */
  private outageReason: string | undefined;
  /** The end of the last bad evidence, or NaN once it no longer bears on a gap. */
  private badUntilNs = NaN;
  /** The start of the gap that waits for the next evidence, or NaN. */
  private gapStartNs = NaN;
  private held: HeldStretch[] | undefined;
  private wasAnswered = false;
  private readonly rule: OutageRule;
  private readonly seconds: ErroredSeconds;

  /** `reachedNs` is how far evidence has come. The verdicts may lag behind it. */
  constructor(
    private readonly owner: LineOwner,
    public reachedNs: number,
  ) {
    this.coverEndNs = reachedNs;
    this.rule = new OutageRule(owner.settings);
    this.seconds = new ErroredSeconds(owner, reachedNs);
  }

  /** Why the path is out, if it is. */
  get outage(): string | undefined {
    return this.rule.isOutage ? (this.outageReason ?? silenceReason) : undefined;
  }

  answered(atNs: number): void {
    const isRoutine = this.evidence === 'answered' && this.coverEndNs === Infinity;
    if (!isRoutine || atNs >= this.seconds.endNs) {
      this.begin('answered', atNs, undefined);
      this.release('available');
      this.badUntilNs = NaN;
      this.outageReason = undefined;
      this.blindReason = setUpReason;
      this.wasAnswered = true;
    }
    this.rule.answered();
    this.seconds.addAnswer();
  }

  missed(atNs: number, direction: Direction | undefined, reason: string | undefined): void {
    this.reach(atNs);
    this.outageReason = reason ?? this.outageReason;
    this.begin('missed', atNs, direction);
    this.blindReason = setUpReason;
    this.seconds.addMiss(direction);
    this.rule.miss();
    if (this.rule.isOutage) this.release('unavailable');
  }

  failed(atNs: number, reason: string): void {
    this.reach(atNs);
    this.outageReason = reason;
    this.rule.isOutage = true;
    this.begin('failed', atNs, undefined);
    this.blindReason = retryReason;
    this.release('unavailable');
  }

  untested(atNs: number, reason: string): void {
    this.begin('untested', atNs, undefined);
    this.blindReason = reason;
  }

  /** The last evidence says nothing of the time after `atNs`. */
  endCover(atNs: number, reason?: string): void {
    this.coverEndNs = Math.min(this.coverEndNs, atNs);
    if (reason === undefined) return;
    this.reach(this.coverEndNs);
    this.blindReason = reason;
  }

  /** No further evidence will be dated before `toNs`. */
  reach(toNs: number): void {
    const coveredNs = Math.min(toNs, this.coverEndNs);
    if (coveredNs > this.reachedNs) this.passCover(coveredNs);
    if (toNs > this.reachedNs) this.passGap(toNs);
    if (this.reachedNs - this.badUntilNs > maxBridgeNs) this.stopWaiting();
  }

  /** Gives its verdict to all that waits for further evidence. */
  finish(): void {
    this.stopWaiting();
    this.seconds.judge();
  }

  private begin(evidence: Evidence, atNs: number, direction: Direction | undefined): void {
    this.reach(atNs);
    const isBad = evidence === 'missed' || evidence === 'failed';
    this.closeGap(isBad, direction === this.direction ? direction : undefined);
    if (isBad) this.badUntilNs = this.reachedNs;
    this.evidence = evidence;
    this.direction = direction;
    this.coverEndNs = Infinity;
  }

  private passCover(toNs: number): void {
    const { evidence, direction } = this;
    const durationNs = toNs - this.reachedNs;
    const isBad = evidence === 'missed' || evidence === 'failed';
    this.reachedNs = toNs;
    this.seconds.pass(toNs, isBad, direction);
    if (evidence === 'answered') return this.owner.decide(this, toNs, 'available');
    if (!isBad) return this.hold('blind', undefined);
    this.badUntilNs = toNs;
    this.rule.extend(durationNs);
    this.hold('missed', direction);
  }

  private passGap(toNs: number): void {
    if (Number.isNaN(this.gapStartNs)) this.gapStartNs = this.reachedNs;
    this.reachedNs = toNs;
    if (Number.isNaN(this.badUntilNs)) this.closeGap(false);
  }

  private closeGap(isBridge: boolean, direction?: Direction): void {
    if (Number.isNaN(this.gapStartNs)) return;
    if (isBridge) this.rule.extend(this.reachedNs - this.gapStartNs);
    this.gapStartNs = NaN;
    this.seconds.pass(this.reachedNs, isBridge, direction);
    this.hold(isBridge ? 'bridge' : 'blind', direction);
  }

  /** Takes the time up to `reachedNs`, and passes it on at once if nothing is in doubt. */
  private hold(kind: HeldStretch['kind'], direction: Direction | undefined): void {
    const endNs = this.reachedNs;
    const reason = kind === 'missed' ? doubtReason : this.blindReason;
    if (kind === 'blind' && !this.held) {
      return this.owner.decide(this, endNs, 'unmeasured', undefined, reason);
    }
    const last = (this.held ??= []).at(-1);
    if (last?.kind === kind && last.direction === direction && last.reason === reason) {
      last.endNs = endNs;
    } else {
      this.held.push({ endNs, kind, direction, reason });
    }
    if (this.rule.isOutage) this.release('unavailable');
  }

  /** `verdict` is the state of the time that the held misses cover. */
  private release(verdict: TimeState): void {
    const { held, owner } = this;
    if (!held) return;
    this.held = undefined;
    for (const { endNs, kind, direction, reason } of held) {
      if (kind !== 'blind' && verdict === 'unavailable') {
        owner.decide(this, endNs, verdict, direction, this.outageReason ?? silenceReason);
      } else if (kind === 'missed' && verdict === 'available') {
        owner.decide(this, endNs, verdict);
      } else {
        owner.decide(this, endNs, 'unmeasured', undefined, reason);
      }
    }
  }

  /** A path that has never answered gets no benefit of the doubt. */
  private stopWaiting(): void {
    this.closeGap(false);
    this.release(this.wasAnswered ? 'unmeasured' : 'unavailable');
    this.badUntilNs = NaN;
  }
}
