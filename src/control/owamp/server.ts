import { randomBytes } from 'node:crypto';
import type { Engine, PortRange } from '../../engine/index.js';
import type { Endpoint } from '../../socket/index.js';
import { composeSid } from '../../wire/control/sid.js';
import { Quota, type Admission, type Limit, type Release } from '../admission.js';
import { ntpNow } from '../clock.js';
import type { Refusal } from '../errors.js';
import { Listener, type ListenerPolicy } from '../listener.js';
import { refusalOfBind } from '../requests.js';
import type { Setup } from '../setup.js';
import { Conversation } from './conversation.js';
import type { Request } from './messages.js';
import { screen, type Screened, type ScreeningPolicy } from './screening.js';
import { ServedReceiver, ServedSender, type Grant, type Served } from './served.js';
import { Store, type StorePolicy } from './store.js';
import { StoredSession } from './stored-session.js';

export interface OwampPolicy extends ListenerPolicy, ScreeningPolicy, StorePolicy {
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
      held.push(bandwidth.take(source, policy.bandwidth, screened.bandwidth));
      return await (request.confSender
        ? this.openSender(screened, grant)
        : this.openReceiver(screened, grant, request, store));
    } catch (error) {
      release();
      throw error;
    }
  }

  private async openSender({ near }: Screened, grant: Grant): Promise<ServedSender> {
    const { engine } = this.options;
    const family = near.isIPv4 ? 'ipv4' : 'ipv6';
    const sender = await this.bind(near, grant.setup, (place) =>
      engine.openSender({ family, ...place }),
    );
    return new ServedSender(sender, grant);
  }

  private async openReceiver(
    { near }: Screened,
    grant: Grant,
    request: Request,
    store: Store,
  ): Promise<ServedReceiver> {
    const { setup, session } = grant;
    const release = store.reserve(setup, request.packets, request.slots.length);
    try {
      const receiver = await this.bind(near, setup, (place) =>
        this.options.engine.openReceiver(place),
      );
      const stored = new StoredSession({
        ...request,
        sid: session.sid,
        receiverPort: receiver.port,
      });
      store.add(stored, setup, release);
      return new ServedReceiver(receiver, grant, stored);
    } catch (error) {
      release();
      throw error;
    }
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
