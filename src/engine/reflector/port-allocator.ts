import { Endpoint, type Driver, type SocketOptions } from '../../socket/index.js';
import type { TwampVariant } from '../../wire/layout.js';
import { bindWithin, unlessTaken, type PortRange } from '../common/port-range.js';
import { SessionPort } from './session-port.js';

/** The TWAMP-Test Receiver Port, which sessions share (RFC 8545). */
export const wellKnownPort = 862;

const dynamicPorts: PortRange = { first: 49152, last: 65535 };

export interface PortRequest {
  /** An IP literal. */
  localAddress: string;
  /** Granted if it is free and in the range; 0 asks for any port. */
  wantedPort: number;
  /** Unless given, the dynamic ports and the well-known port. */
  portRange?: PortRange | undefined;
  /** The wanted port may already serve other sessions from the sender's address. */
  mayShare?: boolean | undefined;
  format: Pick<TwampVariant, 'dscpEcn' | 'microSessions'>;
}

/** The ports of one thread's negotiated sessions. */
class PortAllocator {
  /** By local address, then by number. */
  private readonly open = new Map<string, Map<number, SessionPort>>();

  constructor(private readonly driver: Driver) {}

  /** A port that the sender's session can join. */
  find(request: PortRequest, sender: Endpoint): SessionPort {
    const { localAddress, wantedPort, portRange, format, mayShare } = request;
    const { address } = Endpoint.parse(localAddress);
    const range = portRange ?? dynamicPorts;
    const isInRange = wantedPort >= range.first && wantedPort <= range.last;
    const isEligible = isInRange || (wantedPort === wellKnownPort && !portRange);
    const omitsPacketInfo = !format.dscpEcn && !format.microSessions;
    const newPort = (port: number): SessionPort | undefined =>
      this.bind(
        mayShare ? { address, port, hasLargeQueues: true } : { address, port, omitsPacketInfo },
      );

    const isShared = wantedPort === wellKnownPort || mayShare;
    const take = (): SessionPort | undefined =>
      isShared ? this.sharedPort(address, wantedPort, sender) : newPort(wantedPort);
    return (isEligible ? take() : undefined) ?? bindWithin(range, address, newPort);
  }

  private sharedPort(address: string, number: number, sender: Endpoint): SessionPort | undefined {
    const port = this.open.get(address)?.get(number);
    if (!port) return this.bind({ address, port: number, hasLargeQueues: true });
    const isOpenToSender = number === wellKnownPort || port.isSharedWith(sender);
    return isOpenToSender && !port.serves(sender) ? port : undefined;
  }

  /** Returns undefined if the port is taken or privileged, and throws any other failure to bind. */
  private bind(
    options: SocketOptions & { address: string; port: number },
  ): SessionPort | undefined {
    const { address, port: number } = options;
    const ports = this.open.get(address) ?? new Map<number, SessionPort>();
    if (ports.has(number)) return undefined;
    const forget = (): void => {
      ports.delete(number);
      if (ports.size === 0) this.open.delete(address);
    };
    const port = unlessTaken(() => new SessionPort(this.driver, options, forget));
    if (port) this.open.set(address, ports.set(number, port));
    return port;
  }
}

let allocator: PortAllocator | undefined;

/** A thread has one driver, and one set of ports. */
export const portAllocatorOf = (driver: Driver): PortAllocator =>
  (allocator ??= new PortAllocator(driver));
