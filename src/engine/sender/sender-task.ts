import {
  Endpoint,
  type HardwareStamp,
  type Packet,
  type Socket,
  type SocketListener,
  type Urgency,
  type WallTime,
} from '../../socket/index.js';
import { bindWithin } from '../common/port-range.js';
import type { SenderOptions, Stream } from '../common/stream.js';
import { MemberSocket } from '../members/member-socket.js';
import type { Task, TaskContext } from '../thread/task.js';
import { StreamSender } from './stream-sender.js';

/**
 * A sender's socket. It is bound before its stream begins, since TWAMP-Control must name its port.
 */
export class SenderTask implements Task<{ port: number }>, SocketListener {
  readonly opened: { port: number };
  private readonly socket: Socket;
  private sender: StreamSender | undefined;

  constructor(
    protected readonly context: TaskContext,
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
        : context.driver.open({ address, port: number, protocol, cachesStampSetting: true }, this);
    this.socket = portRange ? bindWithin(portRange, address, bind) : bind(port);
    this.opened = { port: this.socket.local.port };
  }

  /** `id` names the stream in its events. */
  start(id: number, stream: Stream): void {
    if (stream.forbidsFragments) this.socket.forbidFragments?.();
    this.sender = this.createSender(this.socket, id, stream);
    this.sender.start();
  }

  stop(): void {
    this.sender?.stop();
  }

  get urgency(): Urgency {
    return this.sender?.urgency ?? 'prompt';
  }

  close(): void {
    this.socket.catchUp?.();
    this.sender?.close();
    this.socket.close();
  }

  onPacket(packet: Packet): void {
    this.sender?.onPacket(packet);
  }

  onDrops(count: number): void {
    this.sender?.onDrops(count);
  }

  onSendError(tag: number, code: string): void {
    this.sender?.onSendError(tag, code);
  }

  onNetworkError(code: string): void {
    this.sender?.onNetworkError(code);
  }

  onTransmitStamp(tag: number, time: WallTime): void {
    this.sender?.onTransmitStamp(tag, time);
  }

  onHardwareTransmitStamp(tag: number, stamp: HardwareStamp): void {
    this.sender?.onHardwareTransmitStamp(tag, stamp);
  }

  protected createSender(socket: Socket, id: number, stream: Stream): StreamSender {
    return new StreamSender(this.context, socket, id, stream);
  }
}
