import { randomBytes } from 'node:crypto';
import type { Engine, MemberLink, PortRange, Receiver, Sender } from '../../engine/index.js';
import type { Endpoint } from '../../socket/index.js';
import { composeSid } from '../../wire/control/sid.js';
import { Command } from '../../wire/owamp/commands.js';
import { Quota, type Admission, type Limit, type Release } from '../admission.js';
import { ntpNow } from '../clock.js';
import type { Refusal } from '../errors.js';
import { Listener, type ListenerPolicy } from '../listener.js';
import { MemberWatch, microRefusal, type MemberPolicy } from '../members.js';
import { refusalOfBind } from '../requests.js';
import type { Setup } from '../setup.js';
import { Conversation } from './conversation.js';
import { endsOf, type Ends } from './ends.js';
import type { Request } from './messages.js';
import { screen, type Screened, type ScreeningPolicy } from './screening.js';
import { ServedReceiver, ServedSender, type Grant, type Served } from './served.js';
import { Store, type StorePolicy } from './store.js';
import { StoredSession } from './stored-session.js';

export interface OwampPolicy extends ListenerPolicy, ScreeningPolicy, StorePolicy, MemberPolicy {
  /** Those of `linksBetween` that can be sent on now, with their next hop. Throws if there is none. */
  linksTo(local: Endpoint, peer: Endpoint): MemberLink[];
  servwaitMs: number;
  portRange: PortRange;
  /** Kilobits a second. */
  bandwidth: Limit;
}

export interface OwampServerOptions {
  engine: Engine;
  admission: Admission;
  policy(): OwampPolicy;
  onRefusal(refusal: Refusal, peer: Endpoint): void;
}

/** Where a session is to be served. */
interface Place extends Screened {
  links: MemberLink[] | undefined;
}

/** What one class of clients may take. */
interface Resources {
  bandwidth: Quota;
  store: Store;
}

/** The OWAMP Server, with its senders, its receivers and their records. */
export class OwampServer {
  readonly listener: Listener;
  /** Test sessions that are granted and not yet stopped. */
  sessions = 0;
  /** Apart, so that clients without a key cannot crowd out those with one (RFC 4656 section 6.5). */
  private readonly open = this.resources();
  private readonly keyed = this.resources();
  private readonly conversations = new Set<Promise<never>>();
  private readonly members = new MemberWatch(() => this.options.policy());

  constructor(private readonly options: OwampServerOptions) {
    this.listener = new Listener({ ...options, serve: (setup) => this.serve(setup) });
  }

  /** What is set aside for clients at present: kilobits a second, and records. */
  get reserved(): { bandwidth: number; records: number } {
    const { open, keyed } = this;
    return {
      bandwidth: open.bandwidth.total + keyed.bandwidth.total,
      records: open.store.records + keyed.store.records,
    };
  }

  /** Forgets all records, and resolves when the sessions' ports are free. */
  async closeConnections(): Promise<void> {
    this.listener.closeConnections();
    for (const { store } of [this.open, this.keyed]) store.clear();
    await Promise.allSettled(this.conversations);
  }

  private resources(): Resources {
    return {
      bandwidth: new Quota('bandwidth-limit', 'max-one-way-bandwidth'),
      store: new Store(() => this.options.policy()),
    };
  }

  private serve(setup: Setup): Promise<never> {
    const resources = setup.keyed ? this.keyed : this.open;
    const conversation = new Conversation(setup, {
      store: resources.store,
      servwaitMs: () => this.options.policy().servwaitMs,
      openSession: (request) => this.openSession(request, setup, resources),
      report: (refusal) => this.options.onRefusal(refusal, setup.connection.remote),
    }).run();
    this.conversations.add(conversation);
    return conversation.finally(() => this.conversations.delete(conversation));
  }

  private async openSession(
    request: Request,
    setup: Setup,
    { bandwidth, store }: Resources,
  ): Promise<Served> {
    const policy = this.options.policy();
    const screened = screen(request, setup, policy);
    const { near, far, dscp } = screened;
    const links = linksFor(request, screened, policy);
    const place = { ...screened, links };
    const source = setup.connection.remote.address;
    const sid = request.confSender
      ? request.sid
      : composeSid(near.address, ntpNow(), randomBytes(4));
    const held: Release[] = [];
    const release = (): void => held.splice(0).forEach((each) => each());
    const grant = { setup, session: { ...request, sid, dscp }, far, release };
    try {
      held.push(this.options.admission.admitSession(source), () => this.sessions--);
      this.sessions++;
      held.push(
        bandwidth.take(source, policy.bandwidth, screened.bandwidth * (links?.length ?? 1)),
      );
      if (links) held.push(this.members.claim());
      return await (request.confSender
        ? this.openSender(place, grant)
        : this.openReceiver(place, grant, request, store));
    } catch (error) {
      release();
      throw error;
    }
  }

  private async openSender(place: Place, grant: Grant): Promise<ServedSender> {
    const { engine } = this.options;
    const family = place.near.isIPv4 ? 'ipv4' : 'ipv6';
    const senders = await this.bindAll(place, grant.setup, (where) =>
      engine.openSender({ family, ...where }),
    );
    return new ServedSender(senders, grant);
  }

  private async openReceiver(
    place: Place,
    grant: Grant,
    request: Request,
    store: Store,
  ): Promise<ServedReceiver> {
    const { setup, session } = grant;
    const links = place.links?.length ?? 1;
    const release = store.reserve(setup, request.packets * links, request.slots.length);
    try {
      const receivers = await this.bindAll(place, setup, (where) =>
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
      return new ServedReceiver(receivers, grant, stored);
    } catch (error) {
      release();
      throw error;
    }
  }

  private async bindAll<End extends Sender | Receiver>(
    { near, links }: Place,
    setup: Setup,
    open: (where: { address: string }) => Promise<End>,
  ): Promise<Ends<End>> {
    const { address } = near;
    const bound = await this.bind(near, setup, open);
    return endsOf(bound, links, (where) => open({ address, ...where })).catch((error: Error) => {
      throw microRefusal(error);
    });
  }

  /** A server behind NAT is asked for an address that it does not have, and uses its connection's. */
  private bind<Bound>(
    near: Endpoint,
    { connection: { local } }: Setup,
    open: (place: { address: string; portRange: PortRange }) => Promise<Bound>,
  ): Promise<Bound> {
    const { portRange } = this.options.policy();
    return open({ address: near.address, portRange })
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'EADDRNOTAVAIL' || near.isIPv4 !== local.isIPv4) throw error;
        return open({ address: local.address, portRange });
      })
      .catch((error: Error) => {
        throw refusalOfBind(error);
      });
  }
}

/** For micro sessions: the links that the group has now, which the session keeps to its end. */
function linksFor(
  request: Request,
  { near, far }: Screened,
  policy: OwampPolicy,
): MemberLink[] | undefined {
  if (request.command !== Command.requestMicroSessions) return undefined;
  try {
    return request.confSender ? policy.linksTo(near, far) : policy.linksBetween(near, far);
  } catch (error) {
    throw microRefusal(error as Error);
  }
}
