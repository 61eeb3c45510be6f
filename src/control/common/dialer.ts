// TCP doubles its waits while a path is cut, so it notices neither the cut nor its end in time. A
// Dialer sends fresh SYNs at a steady pace instead, which makes each connection a probe of the path.
import { connect, type Socket } from 'node:net';
import {
  avoidReservedDescriptors,
  Endpoint,
  isAcknowledged,
  setTcpDscp,
} from '../../socket/index.js';
import { CannotConnect, NoAnswer } from './errors.js';
import { explainTcpError, keepAliveMs, TcpConnection } from './tcp-connection.js';

/** Where a control connection goes, from which address, and with which DSCP. */
export interface ControlTarget {
  address: string;
  port: number;
  localAddress?: string;
  dscp: number;
}

interface SynSchedule {
  readonly spacingMs: number;
  readonly limitMs: number;
}

/** Towards a server that answered the last time. */
const knownServerSyns: SynSchedule = { spacingMs: 60, limitMs: 3000 };
const connectLimitMs = 5000;
/** The kernel repeats a SYN after a second. A first connection leaves that second to it. */
const kernelRetryMs = 1000;
/** Random loss of 30% each way takes this many SYNs in a row about once in a million tries. */
const synsLostInOutage = 20;

/** In an outage, SYNs are this share of its length apart, within these bounds. */
const outageSyns = { share: 1 / 400, leastMs: 200, mostMs: 1000 };
/** Each SYN takes an entry in the firewalls on its way, so all outages share 200 SYNs a second. */
const spacingMsPerOutage = 5;
let dialsInOutage = 0;

/** The bounds of how long an answer may take before the path is checked. */
const patience = { leastMs: 300, mostMs: 4800 };

/** A server whose host has the command is left in peace for this long. */
const thinkingMs = 2000;

/** The errors with which a router or this host says that no path leads to the server. */
const noPathCodes = new Set(['ENETUNREACH', 'EHOSTUNREACH', 'ENETDOWN', 'EHOSTDOWN']);

/** The errors that say nothing of the path, because this host lacks something. */
const ownCodes = new Set(['EMFILE', 'ENFILE', 'ENOBUFS', 'ENOMEM']);

/** Opens the control connections to one server, and remembers how the last try went. */
export class Dialer {
  /** Test packets have shown an outage already, so one lost SYN shows that it goes on. */
  isPathSilent = false;
  private hasConnected = false;
  private patienceMs = patience.leastMs;

  /** With `failingSinceMs`, by `performance.now()`, the first try expects an outage already. */
  constructor(
    private readonly target: ControlTarget,
    private failingSinceMs?: number,
  ) {}

  /**
   * Opens a connection. `signal` cancels connecting, but does not close an open connection. A try
   * in which an outage ends throws too, so that the outage is counted up to that moment.
   */
  async dial(signal: AbortSignal): Promise<TcpConnection> {
    const isInOutage = this.failingSinceMs !== undefined;
    const [syns, beganMs] = [this.nextSyns(), performance.now()];
    if (isInOutage) dialsInOutage++;
    try {
      const { socket, lostSyns } = await raceSyns(this.target, syns, signal);
      if (lostSyns >= (isInOutage ? 1 : this.synsToLose)) {
        socket.destroy();
        throw new SynTimeout();
      }
      const connection: TcpConnection = new TcpConnection(
        socket.setKeepAlive(true, keepAliveMs),
        () => this.watchAnswer(connection, socket),
      );
      this.hasConnected = true;
      this.failingSinceMs = undefined;
      return connection;
    } catch (error) {
      if (!signal.aborted) this.failingSinceMs ??= performance.now();
      throw this.explain(error as NodeJS.ErrnoException, beganMs);
    } finally {
      if (isInOutage) dialsInOutage--;
    }
  }

  private get synsToLose(): number {
    return this.isPathSilent ? 1 : synsLostInOutage;
  }

  private nextSyns(): SynSchedule {
    if (this.failingSinceMs === undefined) {
      if (this.hasConnected) return knownServerSyns;
      return { spacingMs: kernelRetryMs, limitMs: connectLimitMs };
    }
    const { share, leastMs, mostMs } = outageSyns;
    const ownMs = Math.min((performance.now() - this.failingSinceMs) * share, mostMs);
    const spacingMs = Math.max(leastMs, ownMs, dialsInOutage * spacingMsPerOutage);
    return { spacingMs, limitMs: connectLimitMs };
  }

  private explain(error: NodeJS.ErrnoException, beganMs: number): Error {
    const { address, port, localAddress } = this.target;
    const from = localAddress === undefined ? '' : ` from ${localAddress}`;
    const why = error instanceof SynTimeout ? 'no answer' : explainTcpError(error);
    const message = `cannot connect to ${address} port ${port}${from}: ${why}`;
    if (error instanceof SynTimeout) return new NoAnswer(message, beganMs);
    return ownCodes.has(error.code ?? '')
      ? new Error(message)
      : new CannotConnect(message, beganMs);
  }

  /**
   * Watches the path while an answer is awaited, and returns the function to call when it has come.
   * A late answer proves nothing: the server may be busy, or TCP may have lost a segment by chance.
   */
  private watchAnswer(connection: TcpConnection, socket: Socket): () => void {
    const askedAtMs = performance.now();
    let [isAwaited, doubtedSinceMs] = [true, askedAtMs];
    let timer: NodeJS.Timeout;
    const check = async (): Promise<void> => {
      // After a stall of this process, the answer may be waiting to be read.
      await new Promise(setImmediate);
      if (!isAwaited) return;
      if (performance.now() - askedAtMs < thinkingMs && isAcknowledged(socket)) {
        timer = setTimeout(() => void check(), this.patienceMs);
        return;
      }
      const failure = await this.checkPath(connection, doubtedSinceMs);
      if (failure) return connection.close(failure);
      doubtedSinceMs = performance.now();
      // A server that is always slow must not get a second connection for every command.
      this.patienceMs = Math.min(2 * this.patienceMs, patience.mostMs);
      if (isAwaited) timer = setTimeout(() => void check(), this.patienceMs);
    };
    timer = setTimeout(() => void check(), this.patienceMs);
    return () => {
      isAwaited = false;
      clearTimeout(timer);
      if (performance.now() - askedAtMs > this.patienceMs / 2) return;
      this.patienceMs = Math.max(this.patienceMs / 2, patience.leastMs);
    };
  }

  /** Tries a second connection. Returns an error only if that shows an outage of the path. */
  private async checkPath(beside: TcpConnection, sinceMs: number): Promise<NoAnswer | undefined> {
    const { socket, lostSyns, error } = await raceSyns(
      this.target,
      knownServerSyns,
      beside.endedSignal,
    ).then(
      (won) => ({ ...won, error: undefined }),
      (error: NodeJS.ErrnoException) => ({ socket: undefined, lostSyns: 0, error }),
    );
    socket?.destroy();
    const hasNoPath = error !== undefined && noPathCodes.has(error.code ?? '');
    if (!hasNoPath && !(error instanceof SynTimeout) && lostSyns < this.synsToLose) return;
    this.failingSinceMs ??= performance.now();
    const why = hasNoPath ? explainTcpError(error) : 'the peer does not answer';
    const peer = beside.remote.toString();
    return new NoAnswer(`the control connection to ${peer} broke: ${why}`, sinceMs);
  }
}

class SynTimeout extends Error {}

/**
 * Opens one socket after another until any of them connects. `lostSyns` counts the sockets before
 * the winner, and is zero on a path that is only slow. Time is counted in steps, so a stall of this
 * process does not use it up.
 */
function raceSyns(
  target: ControlTarget,
  { spacingMs, limitMs }: SynSchedule,
  signal: AbortSignal,
): Promise<{ socket: Socket; lostSyns: number }> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const stepMs = Math.min(spacingMs, limitMs);
    const stepsPerRetry = Math.ceil(kernelRetryMs / stepMs);
    let steps = limitMs / stepMs;
    let slowSocket: Socket | undefined;
    const sockets: Socket[] = [];
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    const end = (winner?: Socket): void => {
      isOver = true;
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      for (const socket of sockets) if (socket !== winner) socket.destroy();
    };
    const win = (socket: Socket, lostSyns: number): void => {
      end(socket);
      resolve({ socket, lostSyns });
    };
    const fail = (error: Error): void => {
      if (!isOver) end();
      reject(error);
    };
    const abort = (): void => fail(new Error('no longer wanted'));
    const step = (): void => {
      const index = sockets.length;
      if (isOver) return;
      if (index >= steps) return slowSocket ? win(slowSocket, 0) : fail(new SynTimeout());
      // The first socket stays for paths of any delay. The others go before the kernel repeats them.
      const expired = index - stepsPerRetry;
      if (expired > 0) sockets[expired]?.destroy();
      const socket = avoidReservedDescriptors(openSocket(target));
      sockets.push(socket);
      socket.on('error', fail).once('connect', () => {
        if (index > 0 || sockets.length < stepsPerRetry || stepsPerRetry === 1) {
          return win(socket, index);
        }
        // The path is slow, or the kernel's repeat got through. If it did, so will the next socket.
        slowSocket = socket;
        steps = sockets.length + stepsPerRetry;
      });
      timer = setTimeout(() => setImmediate(step), stepMs);
    };
    step();
    signal.addEventListener('abort', abort);
  });
}

function openSocket({ address, port, localAddress, dscp }: ControlTarget): Socket {
  const server = Endpoint.parse(address, port);
  const local = Endpoint.parse(localAddress ?? (server.isIPv4 ? '0.0.0.0' : '::'));
  // Binding makes the descriptor exist before the SYN leaves, and the SYN needs the DSCP too.
  const binds = localAddress !== undefined || dscp !== 0;
  const socket = connect({
    host: server.address,
    port,
    localAddress: binds ? local.address : undefined,
    allowHalfOpen: true,
  });
  const setDscp = (): void => setTcpDscp(socket, dscp);
  return dscp === 0 ? socket : socket.once('connectionAttempt', setDscp);
}
