import {
  ClientPool,
  Disconnected,
  Series,
  type SeriesOptions,
  type Way,
} from '../../control/index.js';
import { usualSpread, type Schedule } from '../../engine/index.js';
import { bareHost } from '../address.js';
import type { OwampSessionSettings } from '../generated/types.js';
import { SteadyLinks } from '../micro/steady-links.js';
import { HostSession } from '../session/host-session.js';
import { Unreachable, type Run } from '../session/loop.js';
import { Bookkeeper } from './bookkeeper.js';
import type { OwampCourse } from './course.js';

/** The most PBKDF2 iterations that a server may ask for, as ietf-twamp's client has by default. */
const maxCount = 2 ** 20;

/** One entry of owamp/session: the Control-Client, the Fetch-Client, a sender and a receiver. */
export class OwampSession extends HostSession<OwampSessionSettings, OwampCourse> {
  private pool: ClientPool | undefined;
  /** The packets that the present run's tries have accounted for. */
  private done: Record<Way, number> = { to: 0, from: 0 };

  get connections(): number {
    return this.pool?.size ?? 0;
  }

  protected async runAt(
    address: string,
    course: OwampCourse,
    { signal, isResumed }: Run,
  ): Promise<void> {
    if (!isResumed) this.done = { to: 0, from: 0 };
    const { context, measurement } = this;
    const beginAnew = (): void => this.loop.interrupt();
    const group = course.isMicro
      ? await SteadyLinks.open(context, address, course.senderIp, measurement, beginAnew)
      : undefined;
    if (signal.aborted) return group?.close();
    const keeper = new Bookkeeper(
      (member) => (group ? group.measurementOf(member) : measurement),
      course,
      beginAnew,
    );
    const series = new Series(
      (this.pool = this.poolFor(address, course)),
      { ...this.optionsOf(course), links: group?.links },
      keeper,
    );
    signal.addEventListener('abort', () => {
      group?.close();
      series.stop();
    });
    try {
      await series.run();
    } catch (error) {
      if (!(error instanceof Disconnected)) throw error;
      keeper.disconnected();
      throw new Unreachable(error.message);
    } finally {
      group?.close();
      for (const [way, packets] of keeper.end()) {
        this.done[way] += packets;
        if (group) this.loop.dueOnMembers += packets;
      }
    }
  }

  private poolFor(
    address: string,
    { port, senderIp, keyId: id, preferences }: OwampCourse,
  ): ClientPool {
    const route = { address, port, localAddress: senderIp && bareHost(senderIp), dscp: 0 };
    const key =
      id === undefined ? undefined : { id, secret: () => this.context.keys.agent.require(id) };
    return new ClientPool(route, { preferences, maxCount, key });
  }

  private optionsOf({ ways, stream, timeout }: OwampCourse): SeriesOptions {
    const { schedule, count = Infinity, padding = 0, dscp = 0, fill, spread } = stream;
    const interval = intervalOf(schedule);
    const left = (way: Way): number => (ways.includes(way) ? count - this.done[way] : 0);
    return {
      engine: this.context.engine,
      packets: { to: left('to'), from: left('from') },
      interval,
      isPoisson: schedule.kind === 'poisson',
      paddingLength: padding,
      timeout,
      dscp,
      fill,
      spread: spread ?? usualSpread(interval),
    };
  }
}

function intervalOf(schedule: Schedule): number {
  if (schedule.kind === 'periodic') return schedule.interval;
  if (schedule.kind === 'poisson') return schedule.meanInterval;
  throw new Error(`OWAMP has no ${schedule.kind} schedule`);
}
