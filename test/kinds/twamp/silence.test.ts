import { expect, onTestFinished, test, vi } from 'vitest';
import { Agent } from '../../../src/agent/index.js';
import { TwampServerRunner } from '../../../src/kinds/twamp/server.js';
import { decodeObject } from '../../../src/yang/index.js';
import { freePort } from '../../support/agent.js';
import { clientDocument, twamp } from '../../support/twamp.js';

test('a session that the server has dropped without a word is requested anew', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const log = { debug() {}, info() {}, warn() {}, error() {} };
  const agent = await Agent.start({ log });
  onTestFinished(() => agent.stop().finally(() => vi.useRealTimers()));
  const port = await freePort();
  const sender = { 'twamp-agent:continuous': true, 'twamp-agent:loss-timeout': '0.2' };
  const document = clientDocument(port, { sessions: { a: { sender } } });
  document[twamp].server = { 'server-tcp-port': port, 'twamp-agent:listen-ip': ['127.0.0.1'] };
  agent.commit(decodeObject(agent.schema, document), {});
  const status = () => [...agent.measurements][0]?.status;
  await expect.poll(status).toBe('running');

  const twampServer = agent.reconciler.responders.find((role) => role instanceof TwampServerRunner);
  // This is what REFWAIT does, after an outage too long for a test.
  for (const session of twampServer.server.sessions) session.close();
  await expect.poll(status).toBe('no-replies');
  expect(twampServer.connections).toBe(1);
  vi.advanceTimersByTime(120_000);
  await expect.poll(status).toBe('running');
  expect(twampServer.sessions).toBe(1);
});
