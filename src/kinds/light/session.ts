// An entry of light/session in the engine's terms, and what a STAMP reflector says of itself.
import { randomInt } from 'node:crypto';
import { headerSize } from '../../engine/index.js';
import type { ProbeFormat, ReflectorReport, StampFormat, TwampFormat } from '../../engine/index.js';
import type {
  LightSessionConfig,
  LightSessionSettings,
  StampReflectorState,
} from '../../model/generated/types.js';
import { agentKeys } from '../../model/key-lists.js';
import type { PacketTraits } from '../../model/stream-checks.js';
import { DirectPlan, type SenderConfig } from '../../session/direct-plan.js';
import { hostSessionType } from '../../session/host-plan.js';
import type { SessionType } from '../../session/session-runner.js';
import { ecnBits, streamOf } from '../../session/stream.js';

/** Gives each attempt of a STAMP session the present key and, unless configured, a new SSID. */
class LightPlan extends DirectPlan {
  protected override formatOfAttempt(): ProbeFormat {
    const { format, keyId } = this.config;
    if (format.protocol !== 'stamp') return format;
    const keys = this.session.context.keyChains.of(agentKeys);
    const key = keyId === undefined ? undefined : keys.require(keyId);
    // A new identifier makes a stateful reflector count each run from zero (RFC 8972 section 3).
    return { key, ...format, ssid: format.ssid ?? randomInt(1, 2 ** 16) };
  }
}

export const lightSessionType: SessionType<LightSessionSettings> = {
  ...hostSessionType({
    protocolOf: ({ protocol }) => protocol,
    peerOf: ({ reflector }) => reflector,
    configOf: senderConfigOf,
    Plan: LightPlan,
  }),
  stateOf(path, session) {
    if (path.length === 0) return session.resultsState();
    const report = session.loop.sender?.report;
    const isStamp = path.length === 1 && path[0]?.node.name === 'stamp';
    if (!isStamp || !(report?.directMeasurement ?? report?.timestampInformation)) return undefined;
    return { reflector: reflectorState(report) };
  },
};

function senderConfigOf(settings: LightSessionSettings): SenderConfig {
  const format = formatOf(settings);
  const stream = streamOf(settings, lightTraitsOf(settings));
  const askedDscp = format.protocol === 'stamp' ? format.classOfService?.replyDscp : undefined;
  return {
    host: settings.reflector,
    port: settings['reflector-udp-port'],
    family: settings['address-family'],
    senderIp: settings['sender-ip'],
    senderPort: settings['sender-udp-port'],
    keyId: settings['key-id'],
    isMicro: settings['micro-sessions'],
    format,
    stream: { ecn: ecnBits[settings['test-packet-ecn']], ...stream },
    profile: {
      stateful: settings['stateful-reflector'],
      dscp: stream.dscp,
      replyDscp: askedDscp ?? 'reflected',
      pmIndexes: settings['pm-index'],
    },
  };
}

const openTwamp = { protocol: 'twamp', mode: 'open' } as const;

/** The format of a session's packets, without its key, which is looked up for each attempt. */
function formatOf(settings: LightSessionSettings): TwampFormat | StampFormat {
  const { stamp, 'timestamp-format': timestampFormat } = settings;
  if (settings.protocol === 'twamp-light') return { timestampFormat, ...openTwamp };
  const classOfService = stamp['class-of-service'];
  return {
    protocol: 'stamp',
    timestampFormat,
    keyScope: settings['key-scope'],
    ssid: stamp.ssid,
    followUp: stamp['follow-up-telemetry'],
    timestampInformation: stamp['timestamp-information'],
    directMeasurement: stamp['direct-measurement'],
    classOfService: classOfService && {
      replyDscp: classOfService['reply-dscp'] ?? settings['test-packet-dscp'],
    },
  };
}

export function lightTraitsOf(
  session: Pick<LightSessionConfig, 'protocol' | 'key-id' | 'key-scope' | 'stateful-reflector'>,
): PacketTraits {
  // The size depends on whether there is a key, not on its value.
  const key = session['key-id'] === undefined ? undefined : new Uint8Array();
  const stamp = { protocol: 'stamp', key, keyScope: session['key-scope'] } as const;
  return {
    probe: 'two-way',
    unpaddedLength: headerSize(session.protocol === 'stamp' ? stamp : openTwamp),
    statefulReflector: session['stateful-reflector'],
  };
}

// The names of the values 1, 2, 3… of the registries in RFC 8972 sections 5.4 and 5.5.
const syncSources = ['ntp', 'ptp', 'ssu', 'gnss', 'free-running'] as const;
const timestampMethods = ['hardware', 'software', 'control-plane'] as const;

const registryName = <Name>(names: readonly Name[], value: number): Name | number =>
  names[value - 1] ?? value;

function reflectorState(report: ReflectorReport): StampReflectorState {
  const { directMeasurement: counters, timestampInformation: clock } = report;
  return {
    'rcv-packets': counters?.receivedPackets,
    'sent-packets': counters?.sentPackets,
    'sync-source-in': clock && registryName(syncSources, clock.syncSourceIn),
    'timestamp-method-in': clock && registryName(timestampMethods, clock.methodIn),
    'sync-source-out': clock && registryName(syncSources, clock.syncSourceOut),
    'timestamp-method-out': clock && registryName(timestampMethods, clock.methodOut),
  };
}
