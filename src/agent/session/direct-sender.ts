import { randomInt } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { ProbeFormat, ReflectorReport, Stream } from '../../engine/index.js';
import type { Stream as Recording } from '../../stats/index.js';
import { bareHost, familyOf, type Family } from '../address.js';
import type { Context } from '../context.js';
import type { MeasurementSettings, StreamSettings } from '../generated/types.js';
import type { Measurement } from '../measurement/index.js';
import { pause } from '../pause.js';
import type { Resolution } from '../resolver.js';
import { SessionLoop, Unreachable, type Run } from './loop.js';
import { settingsOfRun } from './stream.js';

/** Where a session's packets go, and what they are. */
export interface Course {
  readonly host: string;
  readonly port?: number | undefined;
  readonly family?: Family | undefined;
  readonly senderIp?: string | undefined;
  readonly senderPort?: number | undefined;
  readonly keyId?: string | undefined;
  readonly format: ProbeFormat;
  readonly stream: Omit<Stream, 'peer' | 'format'>;
  readonly recording: Recording;
}

type SessionSettings = StreamSettings & MeasurementSettings;

/** Only a change to the packets, or to how they are timed, begins a new run. */
export function isSameRun<Settings extends SessionSettings>(
  courseOf: (settings: Settings) => Course,
  one: Settings,
  other: Settings,
): boolean {
  const essenceOf = (settings: Settings): unknown[] => {
    const { enabled, repeat, 'repeat-interval': repeatInterval } = settings;
    return [enabled, repeat, repeatInterval, courseOf(settings), settingsOfRun(settings)];
  };
  return isDeepStrictEqual(essenceOf(one), essenceOf(other));
}

/** Sends a session that needs no control connection, following its host's name and its key. */
export class DirectSender<Settings extends SessionSettings> {
  readonly loop: SessionLoop;
  private resolution: Resolution = {};
  private unfollow: (() => void)[] = [];

  constructor(
    private readonly courseOf: (settings: Settings) => Course,
    private readonly context: Context,
    private readonly measurement: Measurement,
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

  get report(): ReflectorReport | undefined {
    return this.loop.sender?.report;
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

  private begin(): void {
    const { enabled, repeat, 'repeat-interval': repeatInterval } = this.settings;
    const course = this.courseOf(this.settings);
    const previous = this.unfollow;
    this.resolution = {};
    this.loop.follow({
      disabledBy: enabled ? undefined : 'enabled is false',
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

  private async run(run: Run, course: Course): Promise<void> {
    const { address, problem } = this.resolution;
    if (address === undefined) {
      if (problem !== undefined) throw new Unreachable(problem);
      this.measurement.pending(`looking up ${course.host}`);
      return pause(Infinity, run.signal);
    }
    const format = this.formatFor(course);
    const sender = await this.context.engine.openSender({
      family: familyOfAddress(address),
      address: course.senderIp && bareHost(course.senderIp),
      port: course.senderPort,
      protocol: format.protocol === 'icmp' ? 'icmp' : 'udp',
    });
    const peer = { address, port: course.port };
    await run.send(sender, { peer, format, ...course.stream }, course.recording);
  }

  private formatFor({ format, keyId }: Course): ProbeFormat {
    if (format.protocol !== 'stamp') return format;
    const key = keyId === undefined ? undefined : this.context.keys.agent.require(keyId);
    // A new identifier makes a stateful reflector count each run from zero (RFC 8972 section 3).
    return { key, ...format, ssid: format.ssid ?? randomInt(1, 2 ** 16) };
  }
}

const familyOfAddress = (address: string): Family => (address.includes(':') ? 'ipv6' : 'ipv4');
