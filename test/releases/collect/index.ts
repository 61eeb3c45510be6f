// Finds out what a build offers, from outside: nothing here imports the code that it describes.
import { expect, vi } from 'vitest';
import type { Offer } from '../compare.js';
import * as network from '../network.js';
import { collectCommands } from './commands.js';
import { collectHelmValues, collectOpenApi, collectRules } from './files.js';
import { collectMetrics } from './metrics.js';
import { collectOutputs } from './outputs.js';
import { collectRoutes } from './routes.js';

export { collectYang } from './yang.js';

/** The parts that need neither root nor tools. */
export const plainParts: Record<string, (build: string) => Offer | Promise<Offer>> = {
  commands: (build) => collectCommands(build),
  openapi: collectOpenApi,
  helm: collectHelmValues,
  rules: collectRules,
};

/** Starts two agents of a build, and returns a collector for each part that needs them running. */
export async function startLiveParts(build: string) {
  const { configuration, mirrored, startNode } = network;
  const hosts = await network.makeNetwork();
  const [agent, peer] = await Promise.all([
    startNode(build, hosts.near, { config: configuration }),
    startNode(build, hosts.far, { config: mirrored(configuration) }),
  ]);
  // Some figures exist only once an interval has closed. The history tells without relying on any
  // series, so that a missing series is reported by its name and not as a timeout here.
  async function withoutInterval() {
    const { interval = [] } = (await agent.invoke('get-history', { limit: 1000 })) ?? {};
    const measured = interval.filter((each) => Number(each['rcv-packets']) > 1);
    return network
      .workingSessions(configuration)
      .filter((session) => !measured.some(({ name }) => name === session));
  }
  await vi.waitFor(async () => expect(await withoutInterval()).toEqual([]), {
    interval: 500,
    timeout: 60_000,
  });
  return {
    parts: {
      routes: () => collectRoutes(hosts.near, agent),
      metrics: async () => collectMetrics((await agent.request('GET', '/metrics')).text),
      outputs: () => collectOutputs(build, hosts, agent),
    },
    stop: () => Promise.all([agent.kill(), peer.kill()]),
  };
}
