// A full TWAMP session is a test-session together with the test-session-request of its name.
import { isDeepStrictEqual } from 'node:util';
import { pause } from '../../common/backoff.js';
import type {
  CtrlConnectionTestSessionRequestSettings,
  CtrlConnectionTestSessionRequestState,
  ResultsState,
  SessionSenderTestSessionSettings,
  SessionSenderTestSessionState,
} from '../../model/generated/types.js';
import type { SessionPlan } from '../../session/loop/session-loop.js';
import type { RunningSession, SessionRunner, SessionType } from '../../session/session-runner.js';
import { settingsOfRun } from '../../session/stream.js';
import type { CtrlConnection } from './ctrl-connection.js';
import { TwampPlan, type RequestProgress } from './plan.js';
import { joinStream, measurementSettingsOf } from './session-halves.js';

/** A test-session, with what else the configuration says of it. */
export interface TwampSessionConfig {
  readonly sender: SessionSenderTestSessionSettings;
  readonly request?: CtrlConnectionTestSessionRequestSettings;
  readonly connectionName?: string;
  /** Absent while there is no request, or the client's admin-state is false. */
  readonly connection?: CtrlConnection;
  readonly disabledBy?: string;
}

/** A session that has no request or connection yet has no progress either. */
type AnyTwampPlan = SessionPlan & { readonly progress?: RequestProgress };

type TwampSessionRunner = SessionRunner<TwampSessionConfig, AnyTwampPlan>;

export const twampSessionType: SessionType<TwampSessionConfig, AnyTwampPlan> = {
  traits: {
    noRepliesReason:
      'the control connection is open and no replies come: a firewall, a NAT or an outage drops the test packets',
  },
  describe: ({ sender, request }) => ({
    name: sender.name,
    protocol: 'twamp',
    peer: request?.['reflector-ip'] ?? '',
    settings: measurementSettingsOf(sender),
  }),
  isSameRun: (one, other) =>
    one.connection === other.connection &&
    isDeepStrictEqual(runIdentityOf(one), runIdentityOf(other)),
  plan(session, config) {
    const { connection, request, sender, disabledBy } = config;
    if (!connection || !request) return waitingPlan(session, config);
    return new TwampPlan(session, connection, request, sender, disabledBy);
  },
  stateOf: (_path, session) => senderStateOf(session),
};

function runIdentityOf({ disabledBy, request, sender }: TwampSessionConfig): unknown[] {
  return [
    disabledBy,
    request,
    request && joinStream(request, sender),
    sender['twamp-agent:test-packet-ecn'],
    sender['twamp-agent:stateful-reflector'],
    sender['twamp-agent:micro-sessions'],
    settingsOfRun(measurementSettingsOf(sender)),
  ];
}

/** The plan of a test-session that cannot run until an edit gives it a request and a connection. */
function waitingPlan({ measurement }: RunningSession, config: TwampSessionConfig): SessionPlan {
  return {
    disabledBy: config.disabledBy,
    isMicro: config.sender['twamp-agent:micro-sessions'],
    repeat: 0,
    repeatIntervalSeconds: 0,
    run({ signal }) {
      measurement.pending('no ctrl-connection has a test-session-request of this name');
      return pause(Infinity, signal);
    },
  };
}

function senderStateOf(session: TwampSessionRunner): SessionSenderTestSessionState {
  const { measurement, loop, plan, config } = session;
  measurement.refresh();
  const counters = loop.sender?.counters;
  const hasFailed = measurement.status === 'failed' || measurement.status === 'unreachable';
  return {
    'ctrl-connection-name': config.connectionName,
    state: plan.progress?.isSending ? 'active' : hasFailed ? 'failure' : undefined,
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

/** The values of ietf-twamp's test-session-state, by Accept value. */
const requestStates = [
  'accepted',
  'failed',
  'internal-error',
  'not-supported',
  'permanent-resource-limit',
  'temp-resource-limit',
] as const;

export function requestStateOf(session: TwampSessionRunner): CtrlConnectionTestSessionRequestState {
  const { accept, sid } = session.plan.progress ?? {};
  const { status, lastError } = session.measurement;
  return {
    state: accept === undefined ? undefined : requestStates[accept],
    sid,
    'twamp-agent:last-error': status === 'no-replies' ? undefined : lastError,
  };
}
