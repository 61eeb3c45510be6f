// The format and padding of test packets, as they follow from a control connection's Mode.
import type { TwampFormat } from '../../engine/index.js';
import { hasAnyMode, Mode } from '../../wire/control/modes.js';
import { deriveTestKeys } from '../../wire/keys.js';
import { paddingForEqualSizes, twampLayout, type TwampVariant } from '../../wire/layout.js';
import type { ConnectionSetup } from './channel.js';

/**
 * With Reflect Octets, a request leaves room for the two Server octets (RFC 6038 section 5.1.2).
 */
const serverOctetsSize = 2;

/** The packet variant that a Mode implies. In mixed mode, test packets are open (RFC 5618). */
export function variantOf(mode: number, microSessions = false): TwampVariant {
  const keyedMode = (['encrypted', 'authenticated'] as const).find((name) =>
    hasAnyMode(mode, Mode[name]),
  );
  return {
    mode: keyedMode ?? 'open',
    symmetricalSize: hasAnyMode(mode, Mode.symmetricalSize),
    dscpEcn: hasAnyMode(mode, Mode.dscpEcnMonitoring),
    microSessions,
  };
}

/** How both ends write the test packets of one session. */
export function testFormatOf(
  { mode, keyed }: ConnectionSetup,
  sid: Buffer,
  serverOctets = 0,
  microSessions = false,
): TwampFormat {
  const variant = variantOf(mode, microSessions);
  return {
    protocol: 'twamp',
    ...variant,
    keys: keyed && variant.mode !== 'open' ? deriveTestKeys(keyed.keys, sid) : undefined,
    timestampFormat: hasAnyMode(mode, Mode.ptpTimestamps) ? 'ptp' : 'ntp',
    serverOctets,
  };
}

/** The padding fields of a request. Unless `wanted` is given, both directions are equal in size. */
export function paddingFor(
  mode: number,
  wanted?: number,
  microSessions = false,
): { paddingLength: number; paddingToReflect: number } {
  const equalSizePadding = paddingForEqualSizes(twampLayout(variantOf(mode, microSessions)));
  if (!hasAnyMode(mode, Mode.reflectOctets)) {
    return { paddingLength: wanted ?? equalSizePadding, paddingToReflect: 0 };
  }
  // RFC 6038 section 4.2: the padding must be longer than its reflected part.
  const unreflected = Math.max(equalSizePadding, 1);
  const paddingLength = wanted ?? unreflected + serverOctetsSize;
  return { paddingLength, paddingToReflect: Math.max(0, paddingLength - unreflected) };
}
