import { randomBytes } from 'node:crypto';
import type { Engine } from '../../engine/index.js';
import { SessionReflectors } from '../../engine/reflector/index.js';
import type { PortRange, SessionReflector } from '../../engine/reflector/index.js';
import type { Endpoint } from '../../socket/index.js';
import type { RequestSession } from '../../wire/control/request-session.js';
import { composeSid } from '../../wire/control/sid.js';
import type { Admission } from '../admission.js';
import { ntpNow } from '../clock.js';
import { Refusal } from '../errors.js';
import { Listener, type ListenerPolicy } from '../listener.js';
import { MemberWatch, type MemberPolicy } from '../members.js';
import { refusalOfBind, type ThirdPartyPolicy } from '../requests.js';
import type { Setup } from '../setup.js';
import { Conversation } from './conversation.js';
import { ReflectedSession } from './reflected-session.js';
import { screen, type Screened } from './screening.js';
import { isMicroRequest, testFormatOf } from './test-format.js';

export interface ServerPolicy extends ListenerPolicy, ThirdPartyPolicy, MemberPolicy {
  /** The Session-Reflector's admin-state. */
  reflects: boolean;
  servwaitMs: number;
  refwaitMs: number;
  /** Without it, the dynamic ports and the shared port 862. */
  portRange?: PortRange;
  maxPacketRate?: number;
}

export interface ServerOptions {
  engine: Engine;
  admission: Admission;
  policy(): ServerPolicy;
  onRefusal(refusal: Refusal, peer: Endpoint): void;
}

/** The TWAMP Server, with its Session-Reflectors. */
export class TwampServer {
  readonly listener: Listener;
  readonly reflectors: SessionReflectors;
  readonly sessions = new Set<ReflectedSession>();
  private readonly conversations = new Map<Setup, Conversation>();
  private readonly members = new MemberWatch(() => this.options.policy());

  constructor(private readonly options: ServerOptions) {
    this.reflectors = new SessionReflectors(options.engine);
    this.listener = new Listener({ ...options, serve: (setup) => this.serve(setup) });
  }

  isTesting(setup: Setup): boolean {
    return this.conversations.get(setup)?.isTesting ?? false;
  }

  /** Brings what is running in line with a changed policy. */
  review(): void {
    const policy = this.options.policy();
    this.listener.review();
    for (const session of this.sessions) {
      if (policy.reflects) session.reflector.setMaxPacketRate(policy.maxPacketRate);
      else this.cutOff(session);
    }
  }

  /** Resolves when the sessions' ports are free. */
  async closeConnections(): Promise<void> {
    const reflectors = [...this.sessions].map(({ reflector }) => reflector);
    this.listener.closeConnections();
    for (const session of this.sessions) session.close();
    await Promise.all(reflectors.map((reflector) => reflector.close()));
  }

  /** Closing the connection is the one way to tell a client, which would else count loss. */
  private cutOff(session: ReflectedSession): void {
    session.parent.connection.close();
    session.close();
  }

  private async serve(setup: Setup): Promise<never> {
    const conversation = new Conversation(setup, {
      waits: () => this.options.policy(),
      openSession: (request) => this.openSession(request, setup),
      report: (refusal) => this.options.onRefusal(refusal, setup.connection.remote),
    });
    this.conversations.set(setup, conversation);
    try {
      return await conversation.run();
    } finally {
      this.conversations.delete(setup);
    }
  }

  private async openSession(request: RequestSession, setup: Setup): Promise<ReflectedSession> {
    const screened = screen(request, setup, this.options.policy());
    this.checkReflects();
    const release = this.options.admission.admitSession(setup.connection.remote.address);
    const sid = composeSid(screened.reflector.address, ntpNow(), randomBytes(4));
    const granted = { ...request, ...screened };
    const { reflector, unfollow } = await this.openReflector(granted, setup, sid).catch(
      (error: Error) => {
        release();
        throw error instanceof Refusal ? error : refusalOfBind(error);
      },
    );
    const session = new ReflectedSession(sid, setup, granted, reflector, () => {
      this.sessions.delete(session);
      unfollow?.();
      release();
    });
    this.sessions.add(session);
    // The reflector may have been turned off while its port was being bound.
    if (!this.options.policy().reflects) this.cutOff(session);
    return session;
  }

  private checkReflects(): void {
    if (this.options.policy().reflects) return;
    throw new Refusal('reflector-disabled', 'the admin-state of session-reflector is false');
  }

  private async openReflector(
    request: RequestSession & Screened,
    setup: Setup,
    sid: Buffer,
  ): Promise<{ reflector: SessionReflector; unfollow?: () => void }> {
    const isMicro = isMicroRequest(request);
    const { portRange, maxPacketRate } = this.options.policy();
    const reflector = await this.reflectors.open({
      localAddress: request.reflector.address,
      wantedPort: request.reflector.port,
      portRange,
      senderAddress: request.sender.address,
      senderPort: request.sender.port,
      dscp: request.dscp,
      format: testFormatOf(setup, sid, 0, isMicro),
      maxPacketRate,
    });
    if (!isMicro) return { reflector };
    return {
      reflector,
      unfollow: await this.members.follow(request.reflector, request.sender, reflector),
    };
  }
}
