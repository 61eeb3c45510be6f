import type { MemberLink, PortRange, Receiver, Sender } from '../../../engine/index.js';
import type { Endpoint } from '../../../socket/index.js';
import { OwampCommand } from '../../../wire/control/commands.js';
import { Quota, type QuotaLimit, type Release } from '../../common/admission.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { newSid } from '../../common/clock.js';
import {
  ControlListener,
  type ControlServerOptions,
  type ListenerPolicy,
} from '../../common/listener.js';
import {
  MicroSessionSets,
  refusalOfMicroSessions,
  type MemberPolicy,
} from '../../common/micro-sessions.js';
import { refusalOfBind } from '../../common/request-checks.js';
import type { OwampRequest } from '../common/messages.js';
import { openSessionSockets, type SessionSockets } from '../common/session-sockets.js';
import {
  checkOwampRequest,
  type CheckedOwampRequest,
  type OwampRequestPolicy,
} from './check-request.js';
import { OwampServerConnection } from './connection.js';
import { RecordStore, StoredSession, type RecordStorePolicy } from './record-store.js';
import {
  ServerReceiveSession,
  ServerSendSession,
  type GrantedSession,
  type OwampServerSession,
} from './server-session.js';

export interface OwampServerPolicy
  extends ListenerPolicy, OwampRequestPolicy, RecordStorePolicy, MemberPolicy {
  /** The links of `linksBetween` that can send, with their next hop. Throws if none can. */
  linksTo(local: Endpoint, peer: Endpoint): MemberLink[];
  servwaitMs: number;
  portRange: PortRange;
  bandwidthKbps: QuotaLimit;
}

/** A session's endpoints and, for micro sessions, its member links. */
interface Placement extends CheckedOwampRequest {
  links: MemberLink[] | undefined;
}

/** The quotas of one class of clients: those in open mode, or those with a key. */
interface ResourceClass {
  bandwidth: Quota;
  store: RecordStore;
}

/** The OWAMP Server, with its senders, its receivers and their records. */
export class OwampServer {
  readonly listener: ControlListener;
  /** Test sessions that are granted and not yet stopped. */
  sessions = 0;
  /** Separate, so that open-mode clients cannot starve keyed clients (RFC 4656 section 6.5). */
  private readonly open = this.resources();
  private readonly keyed = this.resources();
  private readonly connections = new Set<Promise<never>>();
  private readonly microSessions = new MicroSessionSets(() => this.options.policy());

  constructor(private readonly options: ControlServerOptions<OwampServerPolicy>) {
    this.listener = new ControlListener({ ...options, serve: (setup) => this.serve(setup) });
  }

  /** The bandwidth and the number of records that clients have reserved. */
  get reserved(): { bandwidthKbps: number; records: number } {
    const { open, keyed } = this;
    return {
      bandwidthKbps: open.bandwidth.total + keyed.bandwidth.total,
      records: open.store.records + keyed.store.records,
    };
  }

  /** Forgets all records, and resolves when the sessions' ports are free. */
  async closeConnections(): Promise<void> {
    this.listener.closeConnections();
    for (const { store } of [this.open, this.keyed]) store.clear();
    await Promise.allSettled(this.connections);
  }

  private resources(): ResourceClass {
    return {
      bandwidth: new Quota('bandwidth-limit', 'max-one-way-bandwidth'),
      store: new RecordStore(() => this.options.policy()),
    };
  }

  private serve(setup: ConnectionSetup): Promise<never> {
    const resources = setup.keyed ? this.keyed : this.open;
    const connection = new OwampServerConnection(setup, {
      store: resources.store,
      servwaitMs: () => this.options.policy().servwaitMs,
      openSession: (request) => this.openSession(request, setup, resources),
      report: (refusal) => this.options.onRefusal(refusal, setup.connection.remote),
    }).run();
    this.connections.add(connection);
    return connection.finally(() => this.connections.delete(connection));
  }

  private async openSession(
    request: OwampRequest,
    setup: ConnectionSetup,
    { bandwidth, store }: ResourceClass,
  ): Promise<OwampServerSession> {
    const policy = this.options.policy();
    const checked = checkOwampRequest(request, setup, policy);
    const { own, peer, dscp } = checked;
    const links = linksFor(request, checked, policy);
    const placement = { ...checked, links };
    const source = setup.connection.remote.address;
    const sid = request.confSender ? request.sid : newSid(own.address);
    const held: Release[] = [];
    const release = (): void => held.splice(0).forEach((each) => each());
    const grant = { setup, session: { ...request, sid, dscp }, peer, release };
    try {
      held.push(this.options.admission.admitSession(source), () => this.sessions--);
      this.sessions++;
      held.push(
        bandwidth.take(source, policy.bandwidthKbps, checked.bandwidthKbps * (links?.length ?? 1)),
      );
      if (links) held.push(this.microSessions.claim());
      return await (request.confSender
        ? this.openSender(placement, grant)
        : this.openReceiver(placement, grant, request, store));
    } catch (error) {
      release();
      throw error;
    }
  }

  private async openSender(
    placement: Placement,
    grant: GrantedSession,
  ): Promise<ServerSendSession> {
    const { engine } = this.options;
    const family = placement.own.isIPv4 ? 'ipv4' : 'ipv6';
    const senders = await this.bindAll(placement, grant.setup, (where) =>
      engine.openSender({ family, ...where }),
    );
    return new ServerSendSession(senders, grant);
  }

  private async openReceiver(
    placement: Placement,
    grant: GrantedSession,
    request: OwampRequest,
    store: RecordStore,
  ): Promise<ServerReceiveSession> {
    const { setup, session } = grant;
    const links = placement.links?.length ?? 1;
    const release = store.reserve(setup, request.packets * links, request.slots.length);
    try {
      const receivers = await this.bindAll(placement, setup, (where) =>
        this.options.engine.openReceiver(where),
      );
      const stored = new StoredSession(
        {
          ...request,
          sid: session.sid,
          receiverPort: receivers.port,
        },
        links,
      );
      store.add(stored, setup, release);
      return new ServerReceiveSession(receivers, grant, stored);
    } catch (error) {
      release();
      throw error;
    }
  }

  private async bindAll<Socket extends Sender | Receiver>(
    { own, links }: Placement,
    setup: ConnectionSetup,
    open: (where: { address: string }) => Promise<Socket>,
  ): Promise<SessionSockets<Socket>> {
    const { address } = own;
    const bound = await this.bind(own, setup, open);
    return openSessionSockets(bound, links, (where) => open({ address, ...where })).catch(
      (error: Error) => {
        throw refusalOfMicroSessions(error);
      },
    );
  }

  /**
   * A server behind NAT is asked for an address that it does not have, and falls back to the
   * control connection's.
   */
  private bind<Bound>(
    own: Endpoint,
    { connection: { local } }: ConnectionSetup,
    open: (where: { address: string; portRange: PortRange }) => Promise<Bound>,
  ): Promise<Bound> {
    const { portRange } = this.options.policy();
    return open({ address: own.address, portRange })
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'EADDRNOTAVAIL' || own.isIPv4 !== local.isIPv4) throw error;
        return open({ address: local.address, portRange });
      })
      .catch((error: Error) => {
        throw refusalOfBind(error);
      });
  }
}

/** For micro sessions, the group's current links, which the session keeps until it ends. */
function linksFor(
  request: OwampRequest,
  { own, peer }: CheckedOwampRequest,
  policy: OwampServerPolicy,
): MemberLink[] | undefined {
  if (request.command !== OwampCommand.requestMicroSessions) return undefined;
  try {
    return request.confSender ? policy.linksTo(own, peer) : policy.linksBetween(own, peer);
  } catch (error) {
    throw refusalOfMicroSessions(error as Error);
  }
}
