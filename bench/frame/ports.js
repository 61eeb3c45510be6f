import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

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
