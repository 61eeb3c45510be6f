import Fastify from 'fastify';
import { pino } from 'pino';
import { expect, test, vi } from 'vitest';
import { Agent } from '../../src/agent/index.js';
import { Drain, Telemetry } from '../../src/telemetry/telemetry.js';
import { startAgent } from '../support/agent.js';

test('/healthz and /readyz fail once the engine no longer turns', async () => {
  const agent = await Agent.start({ log: pino({ enabled: false }) });
  const app = Fastify();
  new Telemetry(agent).addRoutes(app);
  const answers = () =>
    Promise.all(
      ['/healthz', '/readyz'].map(async (url) => {
        const { statusCode, body } = await app.inject(url);
        return `${statusCode} ${body}`;
      }),
    );
  expect(await answers()).toEqual(['200 ok\n', '200 ok\n']);
  await agent.engine.stop();
  expect(await answers()).toEqual(Array(2).fill('503 the packet engine has stalled\n'));
  await agent.stop();
});

test('--metrics-listen serves the four endpoints and nothing else', async () => {
  const args = ['--metrics-listen', '127.0.0.1:0', '--node-name', 'node "1"'];
  const agent = await startAgent({ args });
  const get = (path: string) => agent.request('GET', agent.metricsUrl + path);
  const statuses = (...paths: string[]) =>
    Promise.all(paths.map(async (path) => (await get(path)).status));
  expect(await statuses('/metrics', '/healthz', '/readyz')).toEqual([200, 200, 200]);
  expect(await statuses('/', '/restconf/data', '/openapi.yaml')).toEqual([404, 404, 404]);
  expect((await get('/identity')).body).toEqual({ version: 1, node: 'node "1"', draining: false });
});

test('a wait for the goodbye ends with it or with its time, once, and not if given up', () => {
  vi.useFakeTimers();
  const [drain, brief, patient, gone] = [new Drain(), vi.fn(), vi.fn(), vi.fn()];
  const calls = () => [brief, patient, gone].map(({ mock }) => mock.calls.length);
  drain.wait(1000, brief);
  drain.wait(60_000, patient);
  drain.wait(60_000, gone)();
  vi.advanceTimersByTime(1000);
  expect(calls()).toEqual([1, 0, 0]);
  drain.begin();
  expect(calls()).toEqual([1, 1, 0]);
  vi.runAllTimers();
  expect(calls()).toEqual([1, 1, 0]);
  vi.useRealTimers();
});
