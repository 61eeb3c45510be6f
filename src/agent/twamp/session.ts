import { isDeepStrictEqual } from 'node:util';
import { familyOf } from '../address.js';
import type { Context } from '../context.js';
import type {
  CtrlConnectionTestSessionRequestSettings,
  CtrlConnectionTestSessionRequestState,
  MeasurementSettings,
  ResultsState,
  SessionSenderTestSessionSettings,
  SessionSenderTestSessionState,
} from '../generated/types.js';
import type { Labels, Measurement } from '../measurement/index.js';
import { pause } from '../pause.js';
import { SessionLoop } from '../session/loop.js';
import { settingsOfRun } from '../session/stream.js';
import type { Link } from './link.js';
import { Negotiation } from './negotiation.js';
import { joinStream, measurementSettingsOf } from './stream.js';

/** test-session-state, by Accept value. */
const requestStates = [
  'accepted',
  'failed',
  'internal-error',
  'not-supported',
  'permanent-resource-limit',
  'temp-resource-limit',
] as const;

/** A test-session, with what else the configuration says of it. */
export interface SessionParts {
  readonly sender: SessionSenderTestSessionSettings;
  readonly request?: CtrlConnectionTestSessionRequestSettings;
  readonly connectionName?: string;
  /** There is one while the request's connection may be made. */
  readonly link?: Link;
  readonly disabledBy?: string;
}

/** Runs one session-sender/test-session, on the connection of the request with its name. */
export class TestSessionRunner {
  private readonly measurement: Measurement;
  private readonly loop: SessionLoop;
  private readonly unregister: () => void;
  private negotiation?: Negotiation;

  constructor(
    private readonly context: Context,
    private parts: SessionParts,
  ) {
    const { name } = parts.sender;
    this.measurement = context.measurements.open({ name, ...describe(parts) });
    this.loop = new SessionLoop(context, this.measurement);
    this.unregister = context.sessions.register(name, this.loop);
    this.begin();
  }

  get repeats(): number {
    return this.negotiation?.repeats ?? 0;
  }

  get requestState(): CtrlConnectionTestSessionRequestState {
    const { accept, sid } = this.negotiation ?? {};
    const { status, lastError } = this.measurement;
    return {
      state: accept === undefined ? undefined : requestStates[accept],
      sid,
      'twamp-agent:last-error': status === 'no-replies' ? undefined : lastError,
    };
  }

  get senderState(): SessionSenderTestSessionState {
    const { measurement } = this;
    measurement.refresh();
    const counters = this.loop.sender?.counters;
    const hasFailed = measurement.status === 'failed' || measurement.status === 'unreachable';
    return {
      'ctrl-connection-name': this.parts.connectionName,
      state: this.negotiation?.isSending ? 'active' : hasFailed ? 'failure' : undefined,
      'sent-packets': counters?.sentPackets ?? 0,
      'rcv-packets': counters?.receivedPackets ?? 0,
      'last-sent-seq': counters?.lastSentSequence,
      'last-rcv-seq': counters?.lastReceivedSequence,
      get 'twamp-agent:results'(): ResultsState {
        return measurement.results();
      },
      get 'twamp-agent:member'(): SessionSenderTestSessionState['twamp-agent:member'] {
        return measurement.memberResults();
      },
    };
  }

  /** Only a change to the packets, their timing or their connection begins a new run. */
  update(parts: SessionParts): void {
    const isSame =
      parts.link === this.parts.link && isDeepStrictEqual(essenceOf(parts), essenceOf(this.parts));
    this.parts = parts;
    this.measurement.update(describe(parts));
    if (!isSame) this.begin();
  }

  stop(): Promise<void> {
    this.unregister();
    this.measurement.close();
    return this.loop.close();
  }

  private begin(): void {
    const { link, request, sender, disabledBy } = this.parts;
    const negotiation =
      link && request && new Negotiation(this.context, this.measurement, link, request, sender);
    this.negotiation = negotiation;
    this.loop.follow({
      disabledBy,
      isMicro: sender['twamp-agent:micro-sessions'],
      repeat: request?.repeat ?? 0,
      repeatInterval: request?.['repeat-interval'] ?? 0,
      run: (run) =>
        negotiation?.run(run, () => this.loop.interrupt()) ?? this.awaitRequest(run.signal),
      awaitRetry: negotiation && ((error, signal) => negotiation.awaitRetry(error, signal)),
    });
  }

  private awaitRequest(signal: AbortSignal): Promise<void> {
    this.measurement.pending('no ctrl-connection has a test-session-request of this name');
    return pause(Infinity, signal);
  }
}

function describe({ sender, request }: SessionParts): {
  labels: Labels;
  settings: MeasurementSettings;
} {
  const peer = request?.['reflector-ip'] ?? '';
  const labels = { protocol: 'twamp', peer, family: familyOf(peer) ?? '' };
  return { labels, settings: measurementSettingsOf(sender) };
}

function essenceOf({ disabledBy, request, sender }: SessionParts): unknown[] {
  return [
    disabledBy,
    request,
    request && joinStream(request, sender),
    sender['twamp-agent:test-packet-ecn'],
    sender['twamp-agent:micro-sessions'],
    settingsOfRun(measurementSettingsOf(sender)),
  ];
}
