import { beforeAll, describe, expect, test } from 'vitest';
import { freePort, startAgent, type TestAgent } from '../support/agent.js';
import { run, twampAgent } from '../support/processes.js';

let agent: TestAgent;
let port: number;
beforeAll(async () => {
  port = await freePort();
  agent = await startAgent({
    config: { 'twamp-agent:agent': { light: { reflector: [{ name: 'far', 'udp-port': port }] } } },
  });
});

const capacity = (...flags: string[]) =>
  run([...twampAgent, 'capacity', `127.0.0.1:${port}`, '--light', ...flags]);
const input = () => ({
  reflector: '127.0.0.1',
  port,
  protocol: 'twamp-light',
  'target-rate': '2500000',
  'target-rtt': '0.05',
});
const invoke = (changes = {}) =>
  agent.request('POST', '/restconf/operations/twamp-agent:assess-capacity', {
    'twamp-agent:input': { ...input(), ...changes },
  });

describe('the command', () => {
  test('is inconclusive, with exit status 3, when it may not send for long enough', async () => {
    const { code, stdout, stderr } = await capacity(
      '--rate',
      '2.5Mb/s',
      '--rtt',
      '50ms',
      '--loss-share',
      '50%',
      '--max-duration',
      '0.3',
    );
    expect(code).toBe(3);
    expect(stdout).toContain('a window of 11 packets, and at most 1 in 726 lost');
    expect(stdout).toMatch(/^INCONCLUSIVE: The paced test/m);
    expect(stderr).toMatch(/paced test: \d+ of about [\d,]+ packets/);
  });

  test.each([
    [['--rate', 'fast', '--rtt', '50ms'], /such as 2.5M/],
    [['--rate', '2G', '--rtt', '50ms'], /target-rate.*1000000000/],
    [['--rate', '1M', '--rtt', '50'], /target-rtt/],
    [['--rate', '1G', '--rtt', '50ms', '--mtu', '576'], /cap is 100000/],
    [['--rate', '1G', '--rtt', '1s'], /derate them/],
  ])('%j is wrong usage', async (flags, message) => {
    expect(await capacity(...flags)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test('gives no verdict on a reflector that does not answer', async () => {
    const silent = await run([
      ...twampAgent,
      'capacity',
      `127.0.0.1:${await freePort()}`,
      '--light',
      '--rate',
      '1M',
      '--rtt',
      '50ms',
    ]);
    expect(silent).toMatchObject({ code: 1, stderr: expect.stringMatching(/no reply from/) });
  });
});

describe('the operation', () => {
  test('answers with the model and the evidence, runs alone, and leaves no series behind', async () => {
    const answers = await Promise.all([
      invoke({ 'max-duration': '0.3' }),
      invoke({ 'max-duration': '0.3' }),
    ]);
    const [served, refused] = answers.toSorted((a, b) => a.status - b.status);
    expect(served.body['twamp-agent:output']).toMatchObject({
      outcome: 'inconclusive',
      'unmet-condition': 'rate',
      'target-window-size': 11,
      'target-run-length': '363',
      test: [
        { name: 'paced', 'lost-packets': '0' },
        { name: 'bursts', 'burst-size': 11, headway: '0.05' },
      ],
    });
    expect(refused).toMatchObject({ status: 409, text: expect.stringMatching(/under way/) });
    expect(await agent.metric('twamp_packets_sent_total')).toBeUndefined();
  });

  test('refuses a key that the agent does not have', async () => {
    expect(await invoke({ protocol: 'stamp', 'key-id': 'none' })).toMatchObject({
      status: 400,
      text: expect.stringMatching(/no key/),
    });
  });
});
