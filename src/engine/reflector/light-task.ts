import {
  monotonicNowNs,
  type HardwareStamp,
  type Packet,
  type Socket,
  type SocketListener,
  type WallTime,
} from '../../socket/index.js';
import type { MemberLink } from '../common/member-link.js';
import { MemberPort, type MemberListener } from '../members/member-port.js';
import type { MemberSocket } from '../members/member-socket.js';
import { CallbackAlarm } from '../thread/pacer.js';
import type { Task, TaskContext } from '../thread/task.js';
import { AllowedPrefixes } from './allowed-prefixes.js';
import { ReflectorCounters, type DropReason } from './counters.js';
import { FlowTable } from './flow-table.js';
import { FollowUps } from './follow-ups.js';
import { SharedRateLimits } from './rate-limit.js';
import { Responder, type ReplyRules } from './responder.js';

type Seconds = number;

/** What can change while the port stays open and its senders keep their numbering. */
export interface LightSettings extends ReplyRules {
  allowedPrefixes?: readonly string[] | undefined;
  /** Without this the reflector is stateless. */
  stateful?: { refwait: Seconds; maxSenders: number } | undefined;
}

export interface LightTaskOptions {
  address: string | undefined;
  port: number;
  settings: LightSettings;
  counters: SharedArrayBuffer;
  rateLimits: SharedArrayBuffer;
}

/** A TWAMP Light or STAMP reflector: it answers whoever its rules and limits allow. */
export class LightReflectorTask implements Task<{ port: number }>, SocketListener, MemberListener {
  readonly opened: { port: number };
  private readonly socket: Socket;
  private readonly members: MemberPort;
  private readonly counters: ReflectorCounters;
  private readonly rateLimits: SharedRateLimits;
  private readonly followUps = new FollowUps();
  private readonly expiry = new CallbackAlarm(() => this.expireFlows());
  private responder: Responder;
  private allowed: AllowedPrefixes;
  private flows: FlowTable | undefined;

  constructor(
    private readonly context: TaskContext,
    { address, port, settings, counters, rateLimits }: LightTaskOptions,
  ) {
    this.counters = new ReflectorCounters(counters);
    this.rateLimits = new SharedRateLimits(rateLimits);
    this.allowed = new AllowedPrefixes(settings.allowedPrefixes ?? []);
    this.responder = new Responder(settings, context, this.counters, this.followUps);
    try {
      this.socket = context.driver.open({ address, port, hasLargeQueues: true }, this);
    } catch (error) {
      this.responder.close();
      throw error;
    }
    this.members = new MemberPort(context.driver, this.socket.local, this);
    this.opened = { port: this.socket.local.port };
    this.keepState(settings.stateful);
  }

  configure(settings: LightSettings): void {
    this.allowed = new AllowedPrefixes(settings.allowedPrefixes ?? []);
    const previous = this.responder;
    this.responder = new Responder(settings, this.context, this.counters, this.followUps);
    previous.close();
    this.keepState(settings.stateful);
  }

  setMembers(links: readonly MemberLink[]): void {
    this.members.set(links);
  }

  close(): void {
    this.members.close();
    this.socket.close();
    this.responder.close();
    this.keepState(undefined);
  }

  /**
   * A packet on a group comes twice. A micro session's packet is taken on its link, any other here.
   */
  onPacket(packet: Packet): void {
    if (this.members.haveSeen(packet) && this.responder.stamp?.isMicro(packet)) return;
    this.receive(this.socket, packet);
  }

  onMemberPacket(socket: MemberSocket, packet: Packet): void {
    if (this.responder.stamp?.isMicro(packet)) this.receive(socket, packet, socket.link.id);
  }

  onDrops(count: number): void {
    this.counters.countDrops('queue-overflow', count);
  }

  onSendError(): void {
    this.counters.countDrops('send-failed', 1);
  }

  onTransmitStamp(tag: number, time: WallTime): void {
    this.followUps.onTransmitStamp(tag, time);
  }

  onHardwareTransmitStamp(tag: number, stamp: HardwareStamp): void {
    this.followUps.onHardwareTransmitStamp(tag, stamp);
  }

  private receive(socket: Socket, packet: Packet, linkId?: number): void {
    this.counters.countReceived();
    const refusal = this.serve(socket, packet, linkId);
    if (refusal) this.counters.countRefusal(refusal, packet.from);
  }

  /** Only an authentic request is charged, so forgeries cannot use up a sender's rate. */
  private serve(socket: Socket, packet: Packet, linkId?: number): DropReason | undefined {
    const { responder, flows } = this;
    if (!this.allowed.allows(packet.from)) return 'not-allowed';
    const fault =
      responder.inspect(packet) ?? (linkId ? responder.checkLink(packet, linkId) : undefined);
    if (fault) return fault;

    const flow = flows?.flowOf(
      packet,
      responder.stamp?.ssidOf(packet) ?? 0,
      responder.layout,
      linkId,
    );
    if (flows && flows.size !== this.counters.senders) this.watchFlows();
    if (flows && !flow) return 'too-many-senders';
    const excess = this.rateLimits.charge(packet.from, packet.arrivedAtNs);
    if (!excess) responder.reply(socket, packet, flow, linkId);
    return excess;
  }

  private keepState(stateful: LightSettings['stateful']): void {
    this.flows = stateful && (this.flows ?? new FlowTable());
    if (this.flows && stateful) {
      this.flows.capacity = stateful.maxSenders;
      this.flows.refwaitNs = stateful.refwait * 1e9;
    }
    this.watchFlows();
  }

  private expireFlows(): void {
    this.flows?.expire(monotonicNowNs());
    this.watchFlows();
  }

  private watchFlows(): void {
    const { flows, context, expiry } = this;
    this.counters.senders = flows?.size ?? 0;
    // The pause lets packets through between two batches of expiries.
    if (flows?.size) {
      context.pacer.set(expiry, Math.max(flows.nextExpiryNs, monotonicNowNs() + 1e6));
    } else context.pacer.cancel(expiry);
  }
}
