import {
  SessionReflectors,
  type PortRange,
  type SessionReflector,
} from '../../../engine/reflector/index.js';
import type { RequestSession } from '../../../wire/control/request-session.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { newSid } from '../../common/clock.js';
import { Refusal } from '../../common/errors.js';
import {
  ControlListener,
  type ControlServerOptions,
  type ListenerPolicy,
} from '../../common/listener.js';
import { MicroSessionSets, type MemberPolicy } from '../../common/micro-sessions.js';
import { refusalOfBind, type ThirdPartyPolicy } from '../../common/request-checks.js';
import { testFormatOf } from '../../common/test-format.js';
import { checkTwampRequest, isMicroRequest, type CheckedTwampRequest } from './check-request.js';
import { TwampServerConnection } from './connection.js';
import { ReflectedSession } from './reflected-session.js';

export interface TwampServerPolicy extends ListenerPolicy, ThirdPartyPolicy, MemberPolicy {
  /** The Session-Reflector's admin-state. */
  reflects: boolean;
  servwaitMs: number;
  refwaitMs: number;
  /** If unset, sessions get dynamic ports, or share port 862. */
  portRange?: PortRange;
  maxPacketRate?: number;
}

/** The TWAMP Server, with its Session-Reflectors. */
export class TwampServer {
  readonly listener: ControlListener;
  readonly reflectors: SessionReflectors;
  readonly sessions = new Set<ReflectedSession>();
  private readonly connections = new Map<ConnectionSetup, TwampServerConnection>();
  private readonly microSessions = new MicroSessionSets(() => this.options.policy());

  constructor(private readonly options: ControlServerOptions<TwampServerPolicy>) {
    this.reflectors = new SessionReflectors(options.engine);
    this.listener = new ControlListener({ ...options, serve: (setup) => this.serve(setup) });
  }

  isTesting(setup: ConnectionSetup): boolean {
    return this.connections.get(setup)?.isTesting ?? false;
  }

  /** Applies a changed policy to the connections and sessions that exist. */
  applyPolicy(): void {
    const policy = this.options.policy();
    this.listener.applyPolicy();
    for (const session of this.sessions) {
      if (policy.reflects) session.reflector.setMaxPacketRate(policy.maxPacketRate);
      else this.disconnect(session);
    }
  }

  /** Resolves when the sessions' ports are free. */
  async closeConnections(): Promise<void> {
    const reflectors = [...this.sessions].map(({ reflector }) => reflector);
    this.listener.closeConnections();
    for (const session of this.sessions) session.close();
    await Promise.all(reflectors.map((reflector) => reflector.close()));
  }

  /**
   * Only a closed connection tells the client that reflection has ended; it would otherwise count
   * loss.
   */
  private disconnect(session: ReflectedSession): void {
    session.setup.connection.close();
    session.close();
  }

  private async serve(setup: ConnectionSetup): Promise<never> {
    const connection = new TwampServerConnection(setup, {
      timeouts: () => this.options.policy(),
      openSession: (request) => this.openSession(request, setup),
      report: (refusal) => this.options.onRefusal(refusal, setup.connection.remote),
    });
    this.connections.set(setup, connection);
    try {
      return await connection.run();
    } finally {
      this.connections.delete(setup);
    }
  }

  private async openSession(
    request: RequestSession,
    setup: ConnectionSetup,
  ): Promise<ReflectedSession> {
    const checked = checkTwampRequest(request, setup, this.options.policy());
    this.checkReflects();
    const release = this.options.admission.admitSession(setup.connection.remote.address);
    const sid = newSid(checked.reflector.address);
    const granted = { ...request, ...checked };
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
    if (!this.options.policy().reflects) this.disconnect(session);
    return session;
  }

  private checkReflects(): void {
    if (this.options.policy().reflects) return;
    throw new Refusal('reflector-disabled', 'the admin-state of session-reflector is false');
  }

  private async openReflector(
    request: RequestSession & CheckedTwampRequest,
    setup: ConnectionSetup,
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
      unfollow: await this.microSessions.follow(request.reflector, request.sender, reflector),
    };
  }
}
