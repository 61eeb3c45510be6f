import type { Listener, ListeningPort } from '../../control/index.js';
import { Backoff } from '../backoff.js';
import { reasonOf, type Log } from '../log.js';
import { pause } from '../pause.js';

/** One address and port, tried until it is bound. */
class ServerPort {
  error?: string;
  open?: ListeningPort;
  private readonly closing = new AbortController();

  constructor(
    listener: Listener,
    private readonly log: Log,
    port: number,
    address?: string,
  ) {
    void this.bind(listener, port, address);
  }

  close(): void {
    this.closing.abort();
    this.open?.close();
  }

  private async bind(listener: Listener, port: number, address?: string): Promise<void> {
    const { signal } = this.closing;
    const backoff = new Backoff(250, 5000);
    while (!signal.aborted) {
      try {
        this.open = await listener.listen(port, address);
        this.error = undefined;
        if (signal.aborted) return this.open.close();
        return this.log.info({ address, port: this.open.port }, 'control server listening');
      } catch (error) {
        const reason = reasonOf(error);
        if (reason !== this.error) this.log.error({ reason }, 'control server not listening');
        this.error = reason;
        await pause(backoff.next(), signal);
      }
    }
  }
}

/** Keeps a control server listening where it is configured to. */
export class ServerPorts {
  private readonly ports = new Map<string, ServerPort>();

  constructor(
    private readonly listener: Listener,
    private readonly log: Log,
  ) {}

  get areListening(): boolean {
    return this.ports.size > 0 && [...this.ports.values()].every(({ open }) => open);
  }

  get error(): string | undefined {
    return [...this.ports.values()].find(({ error }) => error)?.error;
  }

  /** With no addresses, listens on all. A port that is wanted as it was stays open. */
  listen(port: number, addresses: readonly string[]): void {
    const all = addresses.length > 0 ? addresses : [undefined];
    const wanted = new Map(all.map((address) => [`${address} ${port}`, address]));
    this.closeAllBut(wanted);
    for (const [key, address] of wanted) {
      if (this.ports.has(key)) continue;
      this.ports.set(key, new ServerPort(this.listener, this.log, port, address));
    }
  }

  close(): void {
    this.closeAllBut(new Map());
  }

  private closeAllBut(wanted: Map<string, unknown>): void {
    for (const [key, port] of this.ports) {
      if (wanted.has(key)) continue;
      port.close();
      this.ports.delete(key);
    }
  }
}
