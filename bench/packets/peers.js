// The programs that answer, each on the far core.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startAgent } from '../frame/agent.js';
import { cores } from '../frame/machine.js';
import { freeTcpPort, freeUdpPort, loopback, untilListening } from '../frame/ports.js';
import { scratchFolder, start } from '../frame/processes.js';
import { bare } from './bare.js';

const core = cores.far;

export const key = { id: 'bench', secret: Buffer.from('for loopback only') };

/** An agent that answers full TWAMP, Light and STAMP, with rate limits that it cannot reach. */
export async function startResponder() {
  const ports = { twamp: await freeTcpPort() };
  const reflector = [];
  const agent = await startAgent({ core });
  for (const protocol of ['twamp-light', 'stamp']) {
    ports[protocol] = await freeUdpPort();
    reflector.push({
      name: protocol,
      protocol,
      'listen-ip': loopback,
      'udp-port': ports[protocol],
      stateful: protocol === 'stamp',
    });
  }
  await agent.configure({
    'ietf-twamp:twamp': {
      server: {
        'server-tcp-port': ports.twamp,
        'twamp-agent:listen-ip': [loopback],
        'key-chain': [{ 'key-id': key.id, 'secret-key': key.secret.toString('base64') }],
      },
    },
    'twamp-agent:agent': {
      limits: { 'max-packet-rate': 1e8, 'max-packet-rate-per-source': 1e8 },
      light: { reflector },
    },
  });
  await untilListening('tcp', ports.twamp);
  for (const each of reflector) await untilListening('udp', each['udp-port']);
  return { ...agent, ports };
}

export async function startBareReflector() {
  const port = await freeUdpPort();
  await start([bare('reflector'), port], { core }).prints(/ready/);
  return port;
}

export async function startTwampd() {
  const [folder, port] = [scratchFolder(), await freeTcpPort()];
  const limits = 'limit all with disk=0, bandwidth=0, allow_open_mode=on\nassign default all\n';
  writeFileSync(join(folder, 'twamp-server.conf'), 'authmode O\n');
  writeFileSync(join(folder, 'twamp-server.limits'), limits);
  const folders = ['-c', folder, '-d', folder, '-R', folder];
  // -Z keeps it in the foreground, and -f lets it run as root.
  start(['twampd', '-Z', '-f', ...folders, '-S', `${loopback}:${port}`], { core });
  await untilListening('tcp', port);
  return port;
}

export async function startIrttServer() {
  const port = await freeUdpPort();
  start(['irtt', 'server', '-b', `${loopback}:${port}`, '-i', '0'], { core });
  await untilListening('udp', port);
  return port;
}
