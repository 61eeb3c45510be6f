import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { TerminalHistogram } from '../../src/cli/ping/histogram.js';
import { freePort, paths, startAgent } from '../support/agent.js';
import { lightReply, ntp, scriptedPeer } from '../support/probes.js';
import { run, start, twampAgent } from '../support/processes.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const passPhrase = Buffer.from('correct horse');
const keyFile = scratchFile('keys.pfs', `probe\t${passPhrase.toString('hex')}\n`);
const withKey = ['--key-id', 'probe', '--key-file', keyFile];
const ports = {} as Record<'twamp' | 'light' | 'stamp' | 'keyedStamp' | 'closed', number>;

beforeAll(async () => {
  for (const name of ['twamp', 'light', 'stamp', 'keyedStamp', 'closed']) {
    ports[name] = await freePort();
  }
  const keys = [{ 'key-id': 'probe', 'secret-key': passPhrase.toString('base64') }];
  await startAgent({
    config: {
      'ietf-twamp:twamp': {
        server: { 'server-tcp-port': ports.twamp, 'key-chain': keys, count: 10 },
      },
      'twamp-agent:agent': {
        'key-chain': keys,
        light: {
          reflector: [
            { name: 'light', 'udp-port': ports.light },
            { name: 'stamp', 'udp-port': ports.stamp, protocol: 'stamp', stateful: true },
            { name: 'keyed', 'udp-port': ports.keyedStamp, protocol: 'stamp', 'key-id': 'probe' },
          ],
        },
      },
    },
  });
});

const ping = (port: keyof typeof ports, ...flags: string[]) =>
  run([...twampAgent, 'ping', `127.0.0.1:${ports[port]}`, '-c', '5', '-i', '0.05', ...flags]);
const resultsOf = async (...args: Parameters<typeof ping>) =>
  JSON.parse((await ping(...args, '--json')).stdout);
/** A busy host may skip a packet; all that it sends must return. */
const expectAllAnswered = ({ total }) => {
  expect(Number(total['rcv-packets'])).toBeGreaterThan(0);
  expect(Number(total['rcv-packets']) + Number(total['skipped-packets'])).toBe(5);
};

test('ping, results and status say what is wrong with a reflector’s timestamps', async () => {
  const { peer } = await scriptedPeer((request, index) =>
    lightReply(request, index, ntp(Date.now()), ntp(Date.now() - 1000)),
  );
  const sentence = "discarded because the reflector's timestamps say that replies left before";
  const session = { name: 'a', reflector: peer.address, 'reflector-udp-port': peer.port };
  const [agent, { stdout }] = await Promise.all([
    startAgent({ config: { 'twamp-agent:agent': { light: { session: [session] } } } }),
    run([
      ...twampAgent,
      'ping',
      `${peer.address}:${peer.port}`,
      '--light',
      '-c',
      '3',
      '-i',
      '0.05',
    ]),
  ]);
  expect(stdout).toContain(`Delays are ${sentence}`);
  const { total, 'last-error': lastError } = await agent.reaches(
    paths.lightSession('a'),
    'running',
  );
  expect([lastError, total['discarded-delay-reason']]).toEqual(
    Array(2).fill(expect.stringContaining(sentence)),
  );
  expect((await run([...twampAgent, 'status', agent.url])).stdout).toContain(sentence);
});

describe('measuring', () => {
  test('prints a line for each reply, and a summary with a histogram', async () => {
    const { code, stdout } = await ping('twamp');
    const replies = stdout.match(/^seq=\d +round-trip=[\d.]+ [µm]s$/gm).length;
    expect(code).toBe(0);
    expect(stdout).toContain(`${replies} sent, ${replies} received, 0 lost (0%)`);
    expect(stdout).toMatch(/^median +[\d.]+ [µm]s/m);
    expect(stdout).toContain('█');
  });

  test.each([
    ['twamp', '--poisson', '-s', '200', '--random-padding', '--ptp', '--symmetrical-size'],
    ['twamp', '--reflect-octets', '--mode', 'encrypted', ...withKey],
    ['twamp', '--mode', 'mixed', ...withKey],
    ['light', '--light', '-S', '127.0.0.2'],
    ['keyedStamp', '--stamp', '--mode', 'authenticated', ...withKey],
  ] as const)('--json gives the results container: %s %s %s %s', async (port, ...flags) => {
    const results = await resultsOf(port, ...flags);
    expect(results.status).toBe('finished');
    expectAllAnswered(results);
  });

  test('a stateful STAMP reflector gives loss each way, and the DSCP that it saw', async () => {
    const { total } = await resultsOf(
      'stamp',
      '--stateful',
      '--tlv',
      'class-of-service',
      '-D',
      'AF41',
      '--percentile',
      '99.9',
    );
    expect(total.forward).toMatchObject({ 'lost-packets': '0', 'remarked-packets': '0' });
    expect(total['round-trip'].delay.percentile).toEqual([
      { rank: '99.9', value: expect.any(String) },
    ]);
  });

  test('takes an IPv6 address in brackets', async () => {
    const { stdout } = await run([
      ...twampAgent,
      'ping',
      `[::1]:${ports.twamp}`,
      '-c',
      '5',
      '-i',
      '0.05',
      '--json',
    ]);
    expectAllAnswered(JSON.parse(stdout));
  });

  test('--pm-index sets the stream and reports the metric by its name', async () => {
    const { stdout } = await run([
      ...twampAgent,
      'ping',
      `127.0.0.1:${ports.twamp}`,
      '-c',
      '5',
      '--pm-index',
      '2',
    ]);
    expect(stdout).toMatch(/^RTLoss_Active_IP-UDP-Periodic_RFC8912sec4_Percent_LossRatio = 0 /m);
  });

  test('--trace writes a record for each packet, which replay reads', async () => {
    const trace = join(scratchFolder(), 'path.jsonl');
    const { total } = await resultsOf('light', '--light', '--trace', trace);
    const records = readFileSync(trace, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(records).toHaveLength(Number(total['sent-packets']));
    expect(Math.max(...records.map((record) => record['round-trip']))).toBe(
      Number(total['round-trip'].delay.max),
    );
    expect((await run([...twampAgent, 'replay', trace])).stdout).toContain(
      `${records.length} probes, 0 lost`,
    );
  });

  test('Ctrl-C still gives the summary', async () => {
    const pinging = start([...twampAgent, 'ping', `127.0.0.1:${ports.twamp}`, '-c', '0']);
    await pinging.prints(/seq=1 /);
    expect(await pinging.stop('SIGINT')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/\d+ received, 0 lost/),
    });
  });
});

describe('failing', () => {
  test('a closed TCP port is exit status 1, with the cause', async () => {
    const { code, stdout, stderr } = await ping('closed', '--json');
    expect(code).toBe(1);
    expect(stderr).toMatch(/^error: cannot connect .*ECONNREFUSED/);
    expect(JSON.parse(stdout)).toMatchObject({ status: 'unreachable' });
  });

  test('no reply is exit status 1, and no delay is made up', async () => {
    const { code, stdout } = await ping('closed', '--light', '-L', '0.2');
    expect(code).toBe(1);
    expect(stdout).toMatch(/0 received, \d lost \(100%\)/);
    expect(stdout).not.toContain('median');
  });

  test('a wrong pass-phrase is refused, and is not printed', async () => {
    const wrong = scratchFile('wrong', 'battery staple');
    const { code, stdout, stderr } = await ping('twamp', '--key-id', 'probe', '--key-file', wrong);
    expect(code).toBe(1);
    expect(stderr).toMatch(/key/);
    expect(stdout + stderr).not.toContain('battery');
  });

  test.each([
    [['-D', 'af51'], /0 to 63/],
    [['-i', '0'], /from 0.00001/],
    [['--light', '--stamp'], /cannot be used with/],
    [['-6'], /127.0.0.1 is no IPv6 address/],
    [['--mode', 'encrypted'], /--key-id and --key-file/],
    [['--stamp', '--mode', 'mixed', ...withKey], /STAMP has no mixed mode/],
    [['--key-id', 'other', '--key-file', keyFile], /no line for this key-id/],
    [['--pm-index', '2'], /0\.02/],
    [['--trace', join(keyFile, 'x')], /cannot write the trace/],
  ])('%j is wrong usage', async (flags, message) => {
    expect(await ping('twamp', ...flags)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });
});

test('the histogram puts each delay between its round edges', () => {
  const histogram = new TerminalHistogram();
  for (const microseconds of [10, 12.4, 12.5, 12.5, 19.9]) histogram.add(microseconds * 1000);
  expect(histogram.lines().map((line) => line.replace(/ +/g, ' ').replace(/ █+/, ''))).toEqual([
    ' 10 µs – 12.5 µs 2',
    ' 12.5 µs – 16 µs 2',
    ' 16 µs – 20 µs 1',
  ]);
});
