import {
  Endpoint,
  type HardwareStamp,
  type Packet,
  type Socket,
  type SocketListener,
  type Urgency,
  type WallTime,
} from '../../socket/index.js';
import { MemberSocket } from '../members/member-socket.js';
import { bindWithin } from '../port-range.js';
import type { Task, TaskContext } from '../task.js';
import { Run } from './run.js';
import type { SenderOptions, Stream } from './stream.js';

/** A sender's socket. It is bound before its run begins, since TWAMP-Control must name its port. */
export class SenderTask implements Task<{ port: number }>, SocketListener {
  readonly opened: { port: number };
  private readonly socket: Socket;
  private run: Run | undefined;

  constructor(
    private readonly context: TaskContext,
    {
      family,
      address = family === 'ipv4' ? '0.0.0.0' : '::',
      port,
      portRange,
      protocol = 'udp',
      member,
    }: SenderOptions,
  ) {
    const bind = (number?: number): Socket =>
      member
        ? new MemberSocket(context.driver, member, Endpoint.parse(address, number), this)
        : context.driver.open({ address, port: number, protocol, steady: true }, this);
    this.socket = portRange ? bindWithin(portRange, address, bind) : bind(port);
    this.opened = { port: this.socket.local.port };
  }

  /** `id` names the stream in its events. */
  start(id: number, stream: Stream): void {
    this.run = new Run(this.context, this.socket, id, stream);
  }

  stop(): void {
    this.run?.stop();
  }

  get urgency(): Urgency {
    return this.run?.urgency ?? 'prompt';
  }

  close(): void {
    this.socket.catchUp?.();
    this.run?.close();
    this.socket.close();
  }

  onPacket(packet: Packet): void {
    this.run?.onPacket(packet);
  }

  onDrops(count: number): void {
    this.run?.onDrops(count);
  }

  onSendError(tag: number, code: string): void {
    this.run?.onSendError(tag, code);
  }

  onNetworkError(code: string): void {
    this.run?.onNetworkError(code);
  }

  onTransmitStamp(tag: number, time: WallTime): void {
    this.run?.onTransmitStamp(tag, time);
  }

  onHardwareTransmitStamp(tag: number, stamp: HardwareStamp): void {
    this.run?.onHardwareTransmitStamp(tag, stamp);
  }
}
