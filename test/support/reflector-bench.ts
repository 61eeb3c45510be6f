import { afterAll } from 'vitest';
import { Engine, LightReflectors, SessionReflectors } from '../../src/engine/index.js';
import { startPuppet } from './puppet.js';

export const loopback = '127.0.0.1';

/** A reflector's drops as `{ reason: count }`. */
export const dropsOf = ({ counters }) =>
  Object.fromEntries(counters.dropped.map(({ reason, count }) => [reason, count]));

/** An engine for the reflectors under test, and a puppet that sends them raw packets. */
export async function startBench(driver?: 'native' | 'dgram') {
  const puppet = startPuppet();
  const engine = await Engine.start({ driver });
  afterAll(() => engine.stop());
  const sessions = new SessionReflectors(engine);

  /** A socket that sends to one port; `ask` returns the reply. */
  async function peerOf(target: { address?: string; port: number }, options = {}) {
    const socket = await puppet.open({ address: loopback, hasLargeQueues: true, ...options });
    const aim = (bytes: Buffer, fields = {}) => ({
      address: target.address ?? loopback,
      port: target.port,
      bytes,
      ...fields,
    });
    return {
      ...socket,
      ask: (bytes: Buffer, fields?: object) => socket.exchange(aim(bytes, fields)),
      tell: (...packets: Buffer[]) => socket.send(...packets.map((bytes) => aim(bytes))),
    };
  }

  async function light(options = {}, rates = { total: 200_000, perSource: 10_000 }) {
    const reflectors = new LightReflectors(engine, rates);
    const format = { protocol: 'twamp', mode: 'open' } as const;
    const reflector = await reflectors.open({ port: 0, format, ...options });
    return { reflectors, reflector, peer: await peerOf(reflector) };
  }

  /** A started session and its sender. */
  async function session(options = {}) {
    const target = { address: options.localAddress ?? loopback, port: 0 };
    const peer = await peerOf(target);
    const reflector = await sessions.open({
      ...{ localAddress: loopback, wantedPort: 0, dscp: 0, format: { mode: 'open' } },
      ...{ senderAddress: loopback, senderPort: peer.port, ...options },
    });
    target.port = reflector.port;
    if (options.started !== false) await reflector.start();
    return { reflector, peer };
  }

  return { engine, puppet, sessions, peerOf, light, session };
}
