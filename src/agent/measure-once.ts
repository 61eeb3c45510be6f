// Runs one session on a private reconciler, for `ping` and `capacity`.
import { familyOf, type IpFamily } from '../common/address.js';
import { pause } from '../common/backoff.js';
import type { Log } from '../common/log.js';
import type { Engine, Stream } from '../engine/index.js';
import { kinds } from '../kinds/index.js';
import { schema } from '../model/generated/schema.js';
import type { SessionStatus } from '../model/generated/types.js';
import { createContext } from '../session/context.js';
import { oneOffName } from '../session/one-off-support.js';
import type { OneOffLeaves, OneOffPeer, OneOffSupport } from '../session/one-off-support.js';
import type { Resolution, Resolver } from '../session/resolver.js';
import { MeasurementSet, type Measurement } from '../session/results/index.js';
import type { ProbeListener } from '../stats/index.js';
import { decodeObject, validate, type DataObject } from '../yang/index.js';
import { checkConfiguration } from './checks.js';
import { Reconciler } from './reconciler.js';

export interface OneOffOptions {
  readonly listener?: ProbeListener;
  readonly adjustStream?: (stream: Stream) => Stream;
  /** Ends the session early. */
  readonly signal: AbortSignal;
  /** How long packets in flight are awaited after `signal` aborts. */
  readonly graceMs?: number;
}

const ignore = (): void => {};
const silent: Log = { debug: ignore, info: ignore, warn: ignore, error: ignore };
const finalStatuses = new Set<SessionStatus | undefined>(['finished', 'unreachable', 'failed']);

export function oneOffSupportOf(protocol: OneOffPeer['protocol']): OneOffSupport {
  const support = kinds.find(({ oneOff }) => oneOff?.protocols.includes(protocol))?.oneOff;
  if (!support) throw new Error(`no kind of session speaks ${protocol}`);
  return support;
}

/** The checked configuration of an agent that runs this one session and nothing else. */
export function oneOffTree(peer: OneOffPeer, leaves: OneOffLeaves): DataObject {
  const { key, protocol } = peer;
  const keyChain = key && [
    { 'key-id': key.id, 'secret-key': Buffer.from(key.secret).toString('base64') },
  ];
  return checkedTree(oneOffSupportOf(protocol).documentOf(peer, leaves, keyChain));
}

/** Throws a YangError for what an agent would refuse to be configured with. */
export function checkedTree(document: object): DataObject {
  const tree = decodeObject(schema, document);
  validate(schema, tree);
  checkConfiguration(tree);
  return tree;
}

/**
 * Runs the one session of a configuration to its end or its first failure. It shares only the
 * engine with a running agent, so it leaves no series, history or notification there.
 */
export async function measureOnce(
  engine: Engine,
  tree: DataObject,
  options: OneOffOptions,
): Promise<Measurement> {
  const { listener, adjustStream, signal, graceMs = 0 } = options;
  const ended = new AbortController();
  const measurements = new MeasurementSet({
    log: silent,
    notify: (_name, body) => {
      if ('status' in body && finalStatuses.has(body.status)) ended.abort();
    },
  });
  measurements.packetListener = listener;
  const context = createContext({
    engine,
    measurements,
    log: silent,
    adjustStream: (stream) => ({ ...(adjustStream?.(stream) ?? stream), spread: 0 }),
  });
  const reconciler = new Reconciler(context);
  try {
    reconciler.apply(tree);
    await reconciler.settled();
    const [measurement] = measurements;
    if (!measurement) throw new Error('the configuration holds no session');
    await pause(Infinity, AbortSignal.any([signal, ended.signal]));
    if (!ended.signal.aborted) {
      const settled = context.sessions.find(oneOffName)?.stop();
      measurement.stopped();
      await Promise.race([settled, pause(graceMs, ended.signal)]);
    }
    return measurement;
  } finally {
    ended.abort();
    await reconciler.stop();
    measurements.close();
  }
}

/** The address that a configured session would use for this host. */
export async function addressOf(
  resolver: Resolver,
  host: string,
  family?: IpFamily,
  senderIp?: string,
): Promise<string> {
  let unwatch = (): void => {};
  const { address, problem } = await new Promise<Resolution>((resolve) => {
    unwatch = resolver.watch(host, senderIp === undefined ? family : familyOf(senderIp), resolve);
  });
  unwatch();
  if (address === undefined) throw new Error(problem);
  if (family && familyOf(address) !== family) {
    throw new Error(`${address} is no IPv${family.at(-1)} address`);
  }
  return address;
}
