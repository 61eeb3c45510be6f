import { bareHost, familyOfAddress } from '../../common/address.js';
import {
  OwampConnectionPool,
  Dialer,
  Disconnected,
  SessionChain,
  type SessionChainOptions,
  type OwampDirection,
} from '../../control/index.js';
import { usualSpreadSeconds } from '../../engine/index.js';
import type { OwampSessionSettings } from '../../model/generated/types.js';
import { agentKeys } from '../../model/key-lists.js';
import { HostPlan, hostSessionType } from '../../session/host-plan.js';
import { Unreachable } from '../../session/loop/failure.js';
import type { Attempt } from '../../session/loop/session-loop.js';
import type { SessionType } from '../../session/session-runner.js';
import { requireZeroFlowLabel } from '../../socket/index.js';
import { FixedLinks } from './fixed-links.js';
import { ResultCollector } from './result-collector.js';
import { owampConfigOf, pathOfDirection, type OwampSenderConfig } from './sender-config.js';

/** The most PBKDF2 iterations that a server may ask for, as ietf-twamp's client has by default. */
const maxCount = 2 ** 20;

/**
 * Runs an entry of owamp/session as the Control-Client, the Fetch-Client, a sender and a receiver.
 */
class OwampPlan extends HostPlan<OwampSenderConfig> {
  private pool: OwampConnectionPool | undefined;
  private server: { address: string; dialer: Dialer } | undefined;
  /** The packets that the present run's attempts have accounted for. */
  private accounted: Record<OwampDirection, number> = { to: 0, from: 0 };

  get connections(): number {
    return this.pool?.size ?? 0;
  }

  override watch(): () => void {
    this.session.measurement.counters.countOneWay(this.config.directions.map(pathOfDirection));
    return super.watch();
  }

  protected async runAt(address: string, { signal, isResumed }: Attempt): Promise<void> {
    if (!isResumed) this.accounted = { to: 0, from: 0 };
    const { config } = this;
    const { context, measurement, loop } = this.session;
    if (config.stream.omitsFlowLabel && familyOfAddress(address) === 'ipv6') {
      requireZeroFlowLabel(context.engine.driver.name);
    }
    const restart = (): void => loop.interrupt();
    const fixedLinks = config.isMicro
      ? await FixedLinks.open(context, address, config.senderIp, measurement, restart)
      : undefined;
    if (signal.aborted) return fixedLinks?.close();
    const collector = new ResultCollector(
      (member) => (fixedLinks ? fixedLinks.measurementOf(member) : measurement),
      config,
      restart,
    );
    const series = new SessionChain(
      (this.pool = this.poolFor(address, config)),
      { ...this.optionsOf(config), links: fixedLinks?.links },
      collector,
    );
    signal.addEventListener('abort', () => {
      fixedLinks?.close();
      series.stop();
    });
    try {
      await series.run();
    } catch (error) {
      if (!(error instanceof Disconnected)) throw error;
      // A fetch of partial results that fails ends nothing, but may be the first sign of an outage.
      const silentSinceMs = Math.min(
        collector.silentSinceMs ?? Infinity,
        this.pool.failingSinceMs ?? Infinity,
      );
      throw new Unreachable(error.message, { cause: error, silentSinceMs });
    } finally {
      fixedLinks?.close();
      for (const [direction, packets] of collector.end()) {
        this.accounted[direction] += packets;
        if (fixedLinks) loop.dueOnMembers += packets;
      }
    }
  }

  private poolFor(
    address: string,
    { port, senderIp, keyId: id, preferences }: OwampSenderConfig,
  ): OwampConnectionPool {
    const route = { address, port, localAddress: senderIp && bareHost(senderIp), dscp: 0 };
    const key =
      id === undefined
        ? undefined
        : { id, secret: () => this.session.context.keyChains.of(agentKeys).require(id) };
    if (this.server?.address !== address) this.server = { address, dialer: new Dialer(route) };
    return new OwampConnectionPool(route, { preferences, maxCount, key }, this.server.dialer);
  }

  private optionsOf({
    directions,
    stream,
    timeoutSeconds,
  }: OwampSenderConfig): SessionChainOptions {
    const { schedule, count = Infinity, padding = 0, dscp = 0, fill, spread } = stream;
    const { spacingSeconds } = this;
    const left = (direction: OwampDirection): number =>
      directions.includes(direction) ? count - this.accounted[direction] : 0;
    return {
      engine: this.session.context.engine,
      packets: { to: left('to'), from: left('from') },
      intervalSeconds: spacingSeconds,
      isPoisson: schedule.kind === 'poisson',
      paddingLength: padding,
      timeoutSeconds,
      dscp,
      fill,
      startWindowSeconds: spread ?? usualSpreadSeconds(spacingSeconds),
    };
  }
}

export const owampSessionType: SessionType<OwampSessionSettings, OwampPlan> = {
  ...hostSessionType<OwampSessionSettings, OwampSenderConfig, OwampPlan>({
    protocolOf: () => 'owamp',
    peerOf: ({ server }) => server,
    configOf: owampConfigOf,
    Plan: OwampPlan,
  }),
  traits: { isOneWay: true },
};
