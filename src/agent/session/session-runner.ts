import type { Path, ViewObject } from '../../yang/index.js';
import { familyOf, type Family } from '../address.js';
import type { Context } from '../context.js';
import type { MeasurementSettings, ResultsState, StreamSettings } from '../generated/types.js';
import type { Labels, Measurement } from '../measurement/index.js';
import type { Runner } from '../runner.js';
import type { HostSession } from './host-session.js';

type Entry = StreamSettings & MeasurementSettings & { readonly name: string };

/** What a runner needs of a `HostSession`. */
type Running<Settings extends Entry> = Pick<
  HostSession<Settings>,
  'loop' | 'nameProblem' | 'update' | 'close'
>;

/** What differs between the kinds of session that are one entry of one list. */
export interface SessionKind<
  Settings extends Entry,
  Session extends Running<Settings> = Running<Settings>,
> {
  open(
    context: Context,
    measurement: Measurement,
    settings: Settings,
    onFamily: (family: Family) => void,
  ): Session;
  labelsOf(settings: Settings): { protocol: string; peer: string };
  /** The state of the nodes below the entry. */
  stateBelow?(path: Path, sender: Session): ViewObject | undefined;
}

/** One entry of light/session, owamp/session or probe: its measurement, its name and its sender. */
export class SessionRunner<
  Settings extends Entry,
  Session extends Running<Settings>,
> implements Runner<Settings> {
  readonly sender: Session;
  private readonly measurement: Measurement;
  private readonly unregister: () => void;
  private family: Family | undefined;

  constructor(
    private readonly kind: SessionKind<Settings, Session>,
    context: Context,
    private settings: Settings,
  ) {
    const { name } = settings;
    this.measurement = context.measurements.open({ name, labels: this.labels, settings });
    this.sender = kind.open(context, this.measurement, settings, (family) => {
      if (family === this.family) return;
      this.family = family;
      this.measurement.update({ labels: this.labels });
    });
    this.unregister = context.sessions.register(name, this.sender.loop);
  }

  update(settings: Settings): void {
    const { kind } = this;
    if (kind.labelsOf(settings).peer !== kind.labelsOf(this.settings).peer) this.family = undefined;
    this.settings = settings;
    this.measurement.update({ labels: this.labels, settings });
    this.sender.update(settings);
  }

  stateOf(path: Path): ViewObject | undefined {
    const { measurement, sender } = this;
    if (path.length > 0) return this.kind.stateBelow?.(path, sender);
    return {
      get results(): ResultsState {
        return {
          ...measurement.results(),
          'last-error': measurement.lastError ?? sender.nameProblem,
        };
      },
      get member(): ViewObject[] {
        return measurement.memberResults();
      },
    };
  }

  stop(): Promise<void> {
    this.unregister();
    this.measurement.close();
    return this.sender.close();
  }

  private get labels(): Labels {
    const { protocol, peer } = this.kind.labelsOf(this.settings);
    return { protocol, peer, family: this.family ?? familyOf(peer) ?? '' };
  }
}
