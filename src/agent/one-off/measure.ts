import type { Engine, Stream } from '../../engine/index.js';
import type { PacketListener } from '../../stats/index.js';
import { decodeObject, validate, type DataObject } from '../../yang/index.js';
import { checkConfiguration } from '../checks/index.js';
import { createContext } from '../create-context.js';
import { schema } from '../generated/schema.js';
import type { SessionStatus } from '../generated/types.js';
import type { Log } from '../log.js';
import { Measurements, type Measurement } from '../measurement/index.js';
import { pause } from '../pause.js';
import { Reconciler } from '../reconciler.js';
import { sessionName } from './session-tree.js';

export interface OneOffOptions {
  readonly listener?: PacketListener;
  readonly adjustStream?: (stream: Stream) => Stream;
  /** Ends the session early. */
  readonly signal: AbortSignal;
  /** How long packets in flight are then waited for. */
  readonly graceMs?: number;
}

const ignore = (): void => {};
const silent: Log = { debug: ignore, info: ignore, warn: ignore, error: ignore };
const endings = new Set<SessionStatus | undefined>(['finished', 'unreachable', 'failed']);

/** Throws a YangError for what an agent would refuse to be configured with. */
export function checked(document: object): DataObject {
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
  const measurements = new Measurements({
    log: silent,
    notify: (_name, body) => {
      if ('status' in body && endings.has(body.status)) ended.abort();
    },
  });
  measurements.packetListener = listener;
  const context = createContext({
    engine,
    measurements,
    log: silent,
    adjustStream: (stream) => ({ ...(adjustStream?.(stream) ?? stream), spread: 0 }),
  });
  const runners = new Reconciler(context);
  try {
    runners.apply(tree);
    await runners.settled();
    const [measurement] = measurements;
    if (!measurement) throw new Error('the configuration holds no session');
    await pause(Infinity, AbortSignal.any([signal, ended.signal]));
    if (!ended.signal.aborted) {
      const settled = context.sessions.find(sessionName)?.stop();
      measurement.stopped();
      await Promise.race([settled, pause(graceMs, ended.signal)]);
    }
    return measurement;
  } finally {
    ended.abort();
    await runners.stop();
    measurements.close();
  }
}
