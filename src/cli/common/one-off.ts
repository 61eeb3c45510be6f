// What the one-off measurements, ping and capacity, share: the far end, the engine and Ctrl-C.
import { addressOf } from '../../agent/measure-once.js';
import { familyOf } from '../../common/address.js';
import { reasonOf } from '../../common/log.js';
import { Engine } from '../../engine/index.js';
import { readKeyFile } from '../../session/key-file.js';
import type { OneOffPeer } from '../../session/one-off-support.js';
import { Resolver } from '../../session/resolver.js';
import { YangError } from '../../yang/index.js';
import type { HostPort } from './arguments.js';
import { CommandError, UsageError } from './exit.js';
import type { PeerFlags } from './peer-flags.js';
import { prioritisePacketThreads } from './thread-priority.js';

const modeBits = {
  open: 'unauthenticated',
  authenticated: 'authenticated',
  encrypted: 'encrypted',
  mixed: 'unauth-test-encrypt-control',
};

export const protocolTitles = {
  twamp: 'TWAMP',
  'twamp-light': 'TWAMP Light',
  stamp: 'STAMP',
  owamp: 'OWAMP',
};

/** Checks the flags that name the far end, reads its key and resolves its name. */
export async function resolvePeer(
  { host, port }: HostPort,
  flags: PeerFlags,
): Promise<Required<Pick<OneOffPeer, 'port'>> & OneOffPeer> {
  const { source, mode, ipv4, ipv6 } = flags;
  const protocol = protocolOf(flags);
  const family = ipv4 ? 'ipv4' : ipv6 ? 'ipv6' : undefined;
  const key = sharedKeyOf(flags);
  if (source !== undefined && !familyOf(source)) {
    throw new UsageError('-S takes an IP address of this host');
  }
  if (family && (familyOf(host) ?? family) !== family) {
    throw new UsageError(`${host} is no IPv${family.at(-1)} address`);
  }
  const address = await addressOf(new Resolver(), host, family, source).catch((error: unknown) => {
    throw new CommandError(reasonOf(error));
  });
  return {
    protocol,
    address,
    port: port ?? (protocol === 'owamp' ? 861 : 862),
    key,
    senderIp: source,
    isStateful: flags.stateful,
    modes: mode && modeBits[mode],
  };
}

function protocolOf({ light, stamp, oneWay }: PeerFlags): OneOffPeer['protocol'] {
  if (oneWay) return 'owamp';
  return light ? 'twamp-light' : stamp ? 'stamp' : 'twamp';
}

function sharedKeyOf({ light, stamp, oneWay, mode, keyId, keyFile }: PeerFlags): OneOffPeer['key'] {
  const wantsKey = mode === undefined ? (keyId ?? keyFile) !== undefined : mode !== 'open';
  if (!wantsKey) return undefined;
  if (light) throw new UsageError('TWAMP Light has no keyed mode; use --stamp, or full TWAMP');
  if (stamp && (mode ?? 'authenticated') !== 'authenticated') {
    throw new UsageError(`STAMP has no ${mode} mode; use --mode authenticated`);
  }
  if (oneWay && mode === 'mixed') {
    throw new UsageError('OWAMP has no mixed mode; use --mode authenticated or encrypted');
  }
  if (keyId === undefined || keyFile === undefined) {
    throw new UsageError('a keyed mode takes both --key-id and --key-file');
  }
  try {
    return { id: keyId, secret: readKeyFile(keyFile, keyId) };
  } catch (error) {
    throw new UsageError(reasonOf(error));
  }
}

/** Runs a measurement on its own engine. SIGINT, SIGTERM or a closed output aborts the signal. */
export async function withEngine<Result>(
  measure: (engine: Engine, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const interrupted = new AbortController();
  const interrupt = (): void => interrupted.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt).stdout.on('error', interrupt);
  // With a single session the main thread has little to do, so its priority can be lower.
  const engine = await prioritisePacketThreads(() => Engine.start(), 10);
  if (engine.driver.notice) console.error(`warning: ${engine.driver.notice}`);
  try {
    return await measure(engine, interrupted.signal);
  } catch (error) {
    if (error instanceof CommandError) throw error;
    throw error instanceof YangError ? usageErrorOf(error) : new CommandError(reasonOf(error));
  } finally {
    await engine.stop();
  }
}

/** Flags are checked as leaves of the model, so the message names the leaf that was refused. */
function usageErrorOf({ path, message }: YangError): UsageError {
  const leaf = path?.at(-1)?.node.name;
  return new UsageError(
    leaf === undefined || message.includes(leaf) ? message : `${leaf}: ${message}`,
  );
}
