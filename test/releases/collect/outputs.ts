// What programs read from the commands and the agent: exit statuses, and the members of JSON.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TestAgent } from '../../support/agent.js';
import { scratchFile, scratchFolder } from '../../support/scratch.js';
import { commandOf } from '../builds.js';
import type { Offer } from '../compare.js';
import { passPhrase, ports, type NetworkHost } from '../network.js';

/** Members whose values come from a fixed set, and which scripts therefore spell out. */
const enumerated = [
  ...['after-timeout', 'direction', 'entry', 'error-tag', 'error-type', 'lost-direction'],
  ...['outcome', 'protocol', 'status', 'timer'],
];

/**
 * Members that come and go, and are left to the YANG record: the clock's error needs a synchronised
 * host, and the last interval of a run may be too short to hold every figure that `total` has.
 */
const unsteady = /\/(clock-error$|clock\/error$|latest\/)/;

/** Adds a JSON value's members, each with its types. An array's elements are merged as `*`. */
export function addMembers(offer: Offer, name: string, value: unknown) {
  if (unsteady.test(name)) return;
  const facts = (offer[name] ??= {});
  const add = (fact: string, each: string) =>
    (facts[fact] = [...new Set([...((facts[fact] as string[]) ?? []), each])].sort());
  const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
  add('types', type);
  if (type === 'string' && enumerated.includes(name.split('/').at(-1)!)) add('values', `${value}`);
  if (type !== 'array' && type !== 'object') return;
  for (const [key, child] of Object.entries(value as object)) {
    addMembers(offer, `${name}/${type === 'array' ? '*' : key}`, child);
  }
}

/** Test packets with this DSCP lose one in five, and the others get ECN's congestion mark. */
const impairedDscp = 'af11';
const impairment = `flush ruleset
  table ip faults {
    chain arriving {
      type filter hook input priority 0;
      ip dscp ${impairedDscp} ip protocol udp numgen inc mod 5 == 2 drop
      ip dscp ${impairedDscp} ip ecn ect0 ip ecn set ce
    }
  }`;

export async function collectOutputs(
  build: string,
  { near, far }: Record<'near' | 'far', NetworkHost>,
  agent: TestAgent,
): Promise<Offer> {
  const offer: Offer = {};
  async function run(title: string, ...args: string[]) {
    const { code, stdout } = await near.run(commandOf(build, ...args));
    offer[`exit of ${title}`] = { status: code };
    if (args.includes('--json') && stdout) addMembers(offer, title, JSON.parse(stdout));
  }
  async function ping(title: string, ...args: string[]) {
    const trace = join(scratchFolder(), 'trace.jsonl');
    const brief = ['-c', '20', '-i', '0.02', '-L', '1', '--assume-synchronized'];
    await run(`ping --json ${title}`, 'ping', ...args, ...brief, '--json', '--trace', trace);
    if (!(`ping --json ${title}` in offer)) return trace;
    for (const line of readFileSync(trace, 'utf8').split('\n').filter(Boolean)) {
      addMembers(offer, `ping --trace ${title}`, JSON.parse(line));
    }
    return trace;
  }

  far.nft(impairment);
  const key = ['--key-id', 'shared', '--key-file', scratchFile('key', passPhrase)];
  const stamp = [`${far.ipv4}:${ports.stamp}`, '--stamp', '--stateful'];
  const closed = [`${far.ipv4}:${ports.closed}`, '--stamp'];
  const impaired = ['-D', impairedDscp, '--ecn', 'ect0', '--tlv', 'class-of-service'];
  const [trace] = await Promise.all([
    ping('over STAMP with loss', ...stamp, ...impaired, '--percentile', '99.9'),
    ping('over TWAMP', far.ipv4, ...key),
    ping('over OWAMP', far.ipv4, '--one-way'),
    ping('without replies', ...closed),
    ping('without a server', `${far.ipv4}:${ports.closed}`),
  ]);
  const target = ['--rate', '1M', '--rtt', '100ms'];
  const tooShort = ['--max-duration', '0.5', '--json'];
  await Promise.all([
    run('capacity --json out of time', 'capacity', ...stamp, ...target, ...tooShort),
    run('capacity without replies', 'capacity', ...closed, ...target),
  ]);
  await run('replay --json', 'replay', trace, '--json');
  await run('status --json', 'status', agent.url, '--json');
  await run('status without an agent', 'status', `127.0.0.1:${ports.closed}`);
  await run('validate --json', 'validate', agent.configFile!, '--json');
  await run('validate with a wrong file', 'validate', scratchFile('wrong.json', { wrong: 1 }));
  await run('serve on a port in use', 'serve', '--listen', new URL(agent.url).host);
  await run('passwd', 'passwd', 'someone', '--token');
  await run('an unknown flag', '--no-such-flag');

  addMembers(offer, 'the log line "ready"', agent.logs('ready')[0]);
  addMembers(offer, 'identity', (await agent.request('GET', '/identity')).body);
  const refusal = await agent.request('PATCH', '/restconf/data/twamp-agent:agent', {
    'twamp-agent:agent': { wrong: 1 },
  });
  addMembers(offer, 'a RESTCONF error', refusal.body);
  return offer;
}
