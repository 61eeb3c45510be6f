// Both ends of open-mode TWAMP-Control, laid out by hand with none of the project's codecs.
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { octets } from './bytes.js';

const hex = (value: number, size: number) => value.toString(16).padStart(2 * size, '0');
const hmac = '00*16';

/** A TCP connection that is closed when the test ends. */
export class RawPeer {
  /** Each piece as it arrived. */
  readonly chunks: Buffer[] = [];
  readonly closed: Promise<void>;
  private taken = 0;

  constructor(readonly socket: Socket) {
    socket.setNoDelay(true).on('error', () => {});
    socket.on('data', (chunk) => this.chunks.push(chunk));
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
  }

  write(message: string | Buffer) {
    this.socket.write(typeof message === 'string' ? octets(message) : message);
  }

  /** Gives each octet a segment of its own. */
  async trickle(message: string) {
    for (const octet of octets(message)) {
      await new Promise((resolve) => this.socket.write(Buffer.of(octet), resolve));
      await new Promise(setImmediate);
    }
  }

  async read(size: number) {
    for (;;) {
      const all = Buffer.concat(this.chunks);
      if (all.length >= this.taken + size) return all.subarray(this.taken, (this.taken += size));
      if (this.socket.closed) throw new Error(`closed with ${size} octets still to come`);
      await Promise.race([
        new Promise((resolve) => this.socket.once('data', resolve)),
        this.closed,
      ]);
    }
  }

  ask(message: string, answerSize: number) {
    this.write(message);
    return this.read(answerSize);
  }
}

export const setUpResponse = (mode: number) => `${hex(mode, 4)} 00*160`;
export const startSessions = `02 00*15 ${hmac}`;
export const stopSessions = (count: number) => `03 00*3 ${hex(count, 4)} 00*8 ${hmac}`;

/** RFC 5938's four messages. */
export const sidList = (command: number, sids: string[], accept = 0) =>
  `${hex(command, 1)} ${hex(accept, 1)} 00*10 ${hex(sids.length, 4)} ${sids.join(' ')} ${hmac}`;

export function request({
  version = 4,
  conf = '0000',
  senderPort = 9,
  receiverPort = 0,
  sender = '00*16',
  receiver = '00*16',
  padding = 27,
  timeout = '00*8',
  typeP = 0,
  reflect = '00*4',
} = {}) {
  const ports = `${hex(senderPort, 2)} ${hex(receiverPort, 2)}`;
  return (
    `05 ${hex(version, 1)} ${conf} 00*8 ${ports} ${sender} ${receiver} 00*16 ` +
    `${hex(padding, 4)} 00*8 ${timeout} ${hex(typeP, 4)} ${reflect} 00*4 ${hmac}`
  );
}

export const greeting = (modes: number, count = 1024) =>
  `00*12 ${hex(modes, 4)} c1*16 5a*16 ${hex(count, 4)} 00*12`;
export const serverStart = (accept = 0) => `00*15 ${hex(accept, 1)} 00*16 eed1a1ea6c389f83 00*8`;
export const startAck = (accept = 0) => `${hex(accept, 1)} 00*15 ${hmac}`;
export const acceptSession = (accept: number, port = 0, sid = '00*16', reflect = '00*4') =>
  `${hex(accept, 1)} 00 ${hex(port, 2)} ${sid} ${reflect} 00*8 ${hmac}`;

/** Connects, and reads the greeting. */
export async function greeted(port: number, host = '127.0.0.1', localAddress?: string) {
  const peer = new RawPeer(connect({ port, host, localAddress }));
  onTestFinished(() => void peer.socket.destroy());
  const bytes = await peer.read(64);
  return Object.assign(peer, { modes: bytes.readUInt32BE(12), count: bytes.readUInt32BE(48) });
}

/** A Control-Client that has been through set-up. */
export async function rawClient(port: number, mode = 1, host?: string, localAddress?: string) {
  const peer = await greeted(port, host, localAddress);
  const accept = (await peer.ask(setUpResponse(mode), 48))[15];
  return Object.assign(peer, {
    accept,
    async request(fields: Parameters<typeof request>[0] = {}) {
      const bytes = await peer.ask(request(fields), 48);
      const sid = bytes.toString('hex', 4, 20);
      return { accept: bytes[0], port: bytes.readUInt16BE(2), sid, bytes };
    },
    start: async () => (await peer.ask(startSessions, 32))[0],
  });
}

/**
 * A server that runs `script` for each client. A script ends quietly when its client disconnects.
 */
export async function scriptedServer(script: (peer: RawPeer, nth: number) => unknown) {
  const peers: RawPeer[] = [];
  const server = createServer(async (socket) => {
    const peer = new RawPeer(socket);
    try {
      await script(peer, peers.push(peer) - 1);
    } catch (error) {
      if (!socket.closed) throw error;
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const { socket } of peers) socket.destroy();
  });
  return { port: server.address().port, peers };
}

/** The server's half of set-up. Returns the Mode that the client chose. */
export async function welcome(peer: RawPeer, modes = 1) {
  const mode = (await peer.ask(greeting(modes), 164)).readUInt32BE(0);
  peer.write(serverStart());
  return mode;
}
