import { isDeepStrictEqual } from 'node:util';
import { familyOf, type Family } from '../address.js';
import type { Context } from '../context.js';
import type { MeasurementSettings, StreamSettings } from '../generated/types.js';
import type { Measurement } from '../measurement/index.js';
import { pause } from '../pause.js';
import type { Resolution } from '../resolver.js';
import { SessionLoop, Unreachable, type Run } from './loop.js';
import { settingsOfRun } from './stream.js';

/** The far end of a session. */
export interface Target {
  readonly host: string;
  readonly family?: Family | undefined;
  readonly senderIp?: string | undefined;
  readonly keyId?: string | undefined;
  /** Each link of the aggregated group that leads there is measured by itself. */
  readonly isMicro?: boolean | undefined;
}

export type SessionSettings = StreamSettings & MeasurementSettings;

/** Only a change to the packets, or to how they are timed, begins a new run. */
export function isSameRun<Settings extends SessionSettings>(
  courseOf: (settings: Settings) => Target,
  one: Settings,
  other: Settings,
): boolean {
  const essenceOf = (settings: Settings): unknown[] => {
    const { enabled, repeat, 'repeat-interval': repeatInterval } = settings;
    return [enabled, repeat, repeatInterval, courseOf(settings), settingsOfRun(settings)];
  };
  return isDeepStrictEqual(essenceOf(one), essenceOf(other));
}

/** Runs a session to one host, following the host's name and the session's key. */
export abstract class HostSession<
  Settings extends SessionSettings,
  Course extends Target = Target,
> {
  readonly loop: SessionLoop;
  private resolution: Resolution = {};
  private unfollow: (() => void)[] = [];

  constructor(
    private readonly courseOf: (settings: Settings) => Course,
    protected readonly context: Context,
    protected readonly measurement: Measurement,
    private settings: Settings,
    private readonly onFamily?: (family: Family) => void,
  ) {
    this.loop = new SessionLoop(context, measurement);
    this.begin();
  }

  /** Why the host's name does not resolve at present. Its last address may still be probed. */
  get nameProblem(): string | undefined {
    return this.resolution.problem;
  }

  update(settings: Settings): void {
    const isSame = isSameRun(this.courseOf, settings, this.settings);
    this.settings = settings;
    if (!isSame) this.begin();
  }

  /** Stops at once, and leaves the measurement as it is. */
  close(): Promise<void> {
    for (const undo of this.unfollow.splice(0)) undo();
    return this.loop.close();
  }

  /** One try at one run. */
  protected abstract runAt(address: string, course: Course, run: Run): Promise<void>;

  private begin(): void {
    const { enabled, repeat, 'repeat-interval': repeatInterval } = this.settings;
    const course = this.courseOf(this.settings);
    const previous = this.unfollow;
    this.resolution = {};
    this.loop.follow({
      disabledBy: enabled ? undefined : 'enabled is false',
      isMicro: course.isMicro,
      repeat,
      repeatInterval,
      run: (run) => this.run(run, course),
    });
    // Following first keeps what is known of a name that stays.
    this.unfollow = enabled ? this.follow(course) : [];
    for (const undo of previous) undo();
  }

  private follow({ host, family, senderIp, keyId }: Course): (() => void)[] {
    const { resolver, keys } = this.context;
    const wanted = senderIp === undefined ? family : familyOf(senderIp);
    return [
      resolver.follow(host, wanted, (resolution) => this.resolved(resolution)),
      ...(keyId === undefined ? [] : [keys.agent.watch(keyId, () => this.loop.interrupt())]),
    ];
  }

  private resolved(resolution: Resolution): void {
    const { address } = resolution;
    const isSteady = address !== undefined && address === this.resolution.address;
    this.resolution = resolution;
    if (isSteady) return;
    if (address !== undefined) this.onFamily?.(familyOfAddress(address));
    this.loop.interrupt();
  }

  private run(run: Run, course: Course): Promise<void> {
    const { address, problem } = this.resolution;
    if (address === undefined) {
      if (problem !== undefined) return Promise.reject(new Unreachable(problem));
      this.measurement.pending(`looking up ${course.host}`);
      return pause(Infinity, run.signal);
    }
    return this.runAt(address, course, run);
  }
}

export const familyOfAddress = (address: string): Family =>
  address.includes(':') ? 'ipv6' : 'ipv4';
