import { familyOf, type IpFamily } from '../common/address.js';
import { checkEachEntry, type ConfigList, type Named, type Refuse } from '../model/config-list.js';
import type { MeasurementSettings, ResultsState } from '../model/generated/types.js';
import type { Path, ViewObject } from '../yang/index.js';
import type { RunnerContext } from './context.js';
import type { Kind } from './kind.js';
import { SessionLoop, type SessionPlan } from './loop/session-loop.js';
import type { Labels, Measurement, MeasurementTraits } from './results/index.js';
import { ListRunner, type Runner } from './runner.js';

/** The session that a plan runs in. */
export interface RunningSession {
  readonly context: RunnerContext;
  readonly measurement: Measurement;
  readonly loop: SessionLoop;
  /** Tells which family a host name resolved to, for the `family` label. */
  resolvedTo?(family: IpFamily): void;
}

/** What a session's Measurement needs of its configuration. */
export interface SessionInfo {
  readonly name: string;
  /** The values of the `protocol` and `peer` labels. */
  readonly protocol: string;
  readonly peer: string;
  readonly settings: MeasurementSettings;
}

/** What a kind must supply for a SessionRunner to run its sessions. */
export interface SessionType<Config, Plan extends SessionPlan = SessionPlan> {
  readonly traits?: MeasurementTraits;
  describe(config: Config): SessionInfo;
  /** False if the packets or their timing differ, so that an edit must begin a new run. */
  isSameRun(one: Config, other: Config): boolean;
  /** Called for the first configuration, and for each edit that begins a new run. */
  plan(session: RunningSession, config: Config): Plan;
  /** Replaces the usual state, which is the session's `results` and its `member` list. */
  stateOf?(path: Path, session: SessionRunner<Config, Plan>): ViewObject | undefined;
}

/** Runs one session of any kind: it owns the session's name, measurement and loop. */
export class SessionRunner<Config, Plan extends SessionPlan = SessionPlan>
  implements Runner<Config>, RunningSession
{
  readonly measurement: Measurement;
  readonly loop: SessionLoop;
  plan: Plan;
  private readonly unregister: () => void;
  private family: IpFamily | undefined;

  constructor(
    private readonly type: SessionType<Config, Plan>,
    readonly context: RunnerContext,
    public config: Config,
  ) {
    const description = type.describe(config);
    const { name, settings } = description;
    const labels = this.labelsOf(description);
    this.measurement = context.measurements.open({ name, labels, settings, traits: type.traits });
    this.loop = new SessionLoop(context, this.measurement);
    this.unregister = context.sessions.register(name, this.loop);
    this.plan = type.plan(this, config);
    this.loop.setPlan(this.plan);
  }

  update(config: Config): void {
    const { type, config: before } = this;
    const description = type.describe(config);
    if (description.peer !== type.describe(before).peer) this.family = undefined;
    this.config = config;
    this.measurement.update({ labels: this.labelsOf(description), settings: description.settings });
    if (type.isSameRun(config, before)) return;
    this.plan = type.plan(this, config);
    this.loop.setPlan(this.plan);
  }

  resolvedTo(family: IpFamily): void {
    if (family === this.family) return;
    this.family = family;
    this.measurement.update({ labels: this.labelsOf(this.type.describe(this.config)) });
  }

  stateOf(path: Path): ViewObject | undefined {
    if (this.type.stateOf) return this.type.stateOf(path, this);
    return path.length === 0 ? this.resultsState() : undefined;
  }

  /** The `results` and `member` nodes, as getters, since many reads want neither. */
  resultsState(): ViewObject {
    const { measurement, plan } = this;
    return {
      get results(): ResultsState {
        const results = measurement.results();
        return { ...results, 'last-error': results['last-error'] ?? plan.warning };
      },
      get member(): ViewObject[] {
        return measurement.memberResults();
      },
    };
  }

  stop(): Promise<void> {
    this.unregister();
    this.measurement.close();
    return this.loop.close();
  }

  private labelsOf({ protocol, peer }: SessionInfo): Labels {
    return { protocol, peer, family: this.family ?? familyOf(peer) ?? '' };
  }
}

/** The sender role of a kind whose sessions are the entries of one list. */
export const sessionListRunner = <Settings extends Named, Plan extends SessionPlan>(
  context: RunnerContext,
  list: ConfigList<unknown, Settings>,
  type: SessionType<Settings, Plan>,
): ListRunner<Settings, SessionRunner<Settings, Plan>> =>
  new ListRunner(context.queue, list, (entry) => new SessionRunner(type, context, entry));

/** A whole kind that is one list of sessions, with no responder, keys or series of its own. */
export function sessionListKind<Config extends Named, Settings extends Named>(
  list: ConfigList<Config, Settings>,
  type: SessionType<Settings>,
  check: (entry: Config, refuse: Refuse) => void,
): Kind {
  return {
    sessionLists: () => [list],
    check: (change) => checkEachEntry(change, list, check),
    start: (context) => ({ sender: sessionListRunner(context, list, type) }),
  };
}
