import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** No benchmark sends anywhere else. */
export const loopback = '127.0.0.1';

async function portOf(socket) {
  await once(socket, 'listening');
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}

export const freeTcpPort = () => portOf(createServer().listen(0, loopback));
export const freeUdpPort = () => portOf(createSocket('udp4').bind(0, loopback));

/** Waits until a `tcp` or `udp` socket has this loopback port and no peer. */
export async function untilListening(protocol, port) {
  const entry = `:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000`;
  for (let tries = 0; tries < 500; tries++) {
    if (readFileSync(`/proc/net/${protocol}`, 'utf8').includes(entry)) return;
    await sleep(20);
  }
  throw new Error(`nothing listens on ${protocol} port ${port}`);
}
