import type { Evidence, Verdict } from '../../diagnostics/index.js';
import { decimal64 } from '../../yang/index.js';
import type { AssessCapacityTestState } from '../generated/types.js';

export const evidenceState = (
  evidence: Evidence,
  { outcome }: Verdict,
): AssessCapacityTestState => ({
  name: evidence.pattern.test,
  outcome,
  'burst-size': evidence.pattern.burstSize,
  headway: decimal64(evidence.pattern.headway, 9),
  packets: String(evidence.packets),
  'lost-packets': String(evidence.lost),
  'congestion-marked-packets': String(evidence.congestionMarked),
  'reordered-packets': String(evidence.reordered),
  'host-dropped-packets': String(evidence.hostDropped),
  'sent-rate': evidence.sentRate && Math.round(evidence.sentRate),
});
