import { Endpoint, type Packet, type Socket } from '../../socket/index.js';
import { sequenceOf } from '../../wire/test-packet.js';
import type { TwampFormat } from '../common/stream.js';
import type { Task, TaskContext } from '../thread/task.js';
import { ReflectorCounters, type DropReason } from './counters.js';
import { Flow } from './flow-table.js';
import { portAllocatorOf, type PortRequest } from './port-allocator.js';
import { RateLimit } from './rate-limit.js';
import { Responder } from './responder.js';
import type { PortSession, SessionPort } from './session-port.js';

export interface SessionOptions extends PortRequest {
  senderAddress: string;
  senderPort: number;
  dscp: number;
  format: Omit<TwampFormat, 'protocol'>;
  /** Packets a second. Unless given, there is no limit. */
  maxPacketRate?: number | undefined;
}

export type SessionTaskOptions = SessionOptions & { counters: SharedArrayBuffer };

/** The Session-Reflector of one negotiated session (RFC 5357 section 4.2). */
export class SessionReflectorTask implements Task<{ port: number }>, PortSession {
  readonly opened: { port: number };
  readonly sender: Endpoint;
  readonly dscp: number;
  readonly counters: ReflectorCounters;
  protected readonly port: SessionPort;
  protected readonly responder: Responder;
  protected isStarted = false;
  private readonly flow = new Flow();
  private readonly limit = new RateLimit();

  constructor(context: TaskContext, options: SessionTaskOptions) {
    const { dscp, format } = options;
    this.sender = Endpoint.parse(options.senderAddress, options.senderPort);
    this.dscp = dscp;
    this.counters = new ReflectorCounters(options.counters);
    this.counters.senderPort = options.senderPort;
    this.setMaxPacketRate(options.maxPacketRate);
    const rules = { dscp, format: { ...format, protocol: 'twamp' as const } };
    this.responder = new Responder(rules, context, this.counters);
    try {
      this.port = portAllocatorOf(context.driver).find(options, this.sender);
    } catch (error) {
      this.responder.close();
      throw error;
    }
    this.port.join(this);
    this.opened = { port: this.port.socket.local.port };
  }

  start(): void {
    if (!this.isStarted) this.port.awaitFirstPacket(this);
    this.isStarted = true;
  }

  setMaxPacketRate(rate: number | undefined): void {
    this.limit.set(rate ?? Infinity);
  }

  close(): void {
    this.port.leave(this);
    this.responder.close();
  }

  inspect(packet: Packet): DropReason | undefined {
    return this.isStarted ? this.responder.inspect(packet) : 'not-started';
  }

  beginWith(senderPort: number): void {
    this.counters.senderPort = senderPort;
    this.flow.restart();
  }

  serve(socket: Socket, request: Packet): void {
    this.answer(socket, request, this.flow);
  }

  protected answer(socket: Socket, request: Packet, flow?: Flow, linkId?: number): void {
    this.counters.countReceived(sequenceOf(request.bytes));
    if (this.limit.admits(request.arrivedAtNs)) this.responder.reply(socket, request, flow, linkId);
    else this.counters.countRefusal('session-rate', request.from);
  }
}
