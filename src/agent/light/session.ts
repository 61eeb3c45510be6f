import type { ReflectorReport } from '../../engine/index.js';
import type { LightSessionSettings, StampReflectorState } from '../generated/types.js';
import { DirectSender } from '../session/direct-sender.js';
import type { SessionKind } from '../session/session-runner.js';
import { lightCourse } from './sender.js';

export const lightSession: SessionKind<LightSessionSettings, DirectSender<LightSessionSettings>> = {
  open: (...parts) => new DirectSender(lightCourse, ...parts),
  labelsOf: ({ protocol, reflector }) => ({ protocol, peer: reflector }),
  stateBelow(path, { report }) {
    const isStamp = path.length === 1 && path[0]?.node.name === 'stamp';
    if (!isStamp || !(report?.directMeasurement ?? report?.timestampInformation)) return undefined;
    return { reflector: reflectorState(report) };
  },
};

// RFC 8972 sections 5.4 and 5.5, from value 1 on.
const syncSources = ['ntp', 'ptp', 'ssu', 'gnss', 'free-running'] as const;
const timestampMethods = ['hardware', 'software', 'control-plane'] as const;

const named = <Name>(names: readonly Name[], value: number): Name | number =>
  names[value - 1] ?? value;

function reflectorState(report: ReflectorReport): StampReflectorState {
  const { directMeasurement: counters, timestampInformation: clock } = report;
  return {
    'rcv-packets': counters?.receivedPackets,
    'sent-packets': counters?.sentPackets,
    'sync-source-in': clock && named(syncSources, clock.syncSourceIn),
    'timestamp-method-in': clock && named(timestampMethods, clock.methodIn),
    'sync-source-out': clock && named(syncSources, clock.syncSourceOut),
    'timestamp-method-out': clock && named(timestampMethods, clock.methodOut),
  };
}
