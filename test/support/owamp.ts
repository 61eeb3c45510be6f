import { expect, onTestFinished, vi } from 'vitest';
import { Admission, OwampServer } from '../../src/control/index.js';
import type { Engine } from '../../src/engine/index.js';

export const secret = Buffer.from('correct horse');
export const keyChain = [{ 'key-id': 'probe', 'secret-key': secret.toString('base64') }];

export const sessionPath = (name: string) => `twamp-agent:agent/owamp/session=${name}`;
export const serverPath = 'twamp-agent:agent/owamp/server';

/** A configuration document with these members of `owamp`, and the recordings' key. */
export const owampDocument = (owamp: object, more: object = {}) => ({
  'twamp-agent:agent': { 'key-chain': keyChain, owamp, ...more },
});

/** The counts of a summary, as numbers. */
export const countsOf = (summary) => ({
  sent: Number(summary['sent-packets']),
  received: Number(summary['rcv-packets']),
  skipped: Number(summary['skipped-packets']),
  forward: Number(summary.forward?.['lost-packets'] ?? 0),
  reverse: Number(summary.reverse?.['lost-packets'] ?? 0),
});

/** `expect.poll` cannot tell concurrent tests apart. */
export const eventually = <T>(check: () => Promise<T>) =>
  vi.waitFor(check, { timeout: 45_000, interval: 100 });

/** Waits until a session has this status, and returns its results. */
export const reaches = (agent, path: string, status: string) =>
  eventually(async () => {
    const results = await agent.results(path);
    expect(results, results['last-error']).toMatchObject({ status });
    return results;
  });

export const limit = (perSource: number, total = perSource) => ({ total, perSource });

/** A server in this process, on loopback, until the test ends. */
export async function startServer(engine: Engine, changes: object = {}) {
  const many = limit(1e6);
  const limits = { connections: many, sessions: many, keyDerivations: many, handshakeMs: 60_000 };
  const policy = {
    modes: 7,
    count: 1024,
    secretOf: (keyId) => (keyId === 'probe' ? secret : undefined),
    allows: () => true,
    allowsThirdParty: false,
    servwaitMs: 60_000,
    portRange: { first: 49152, last: 65535 },
    bandwidthKbps: limit(10_000),
    maxDurationSeconds: 86_400,
    records: limit(200_000),
    recordLifetimeMs: 600_000,
    ...changes,
  };
  const reasons: string[] = [];
  const server = new OwampServer({
    engine,
    admission: new Admission(() => limits),
    policy: () => policy,
    onRefusal: ({ reason }) => reasons.push(reason),
  });
  const { port, close } = await server.listener.listen(0, '127.0.0.1');
  onTestFinished(() => {
    close();
    return server.closeConnections();
  });
  return { server, port, reasons };
}
