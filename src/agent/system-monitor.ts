import { version } from '../common/version.js';
import type { AgentSystemState } from '../model/generated/types.js';
import type { RunnerContext } from '../session/context.js';
import { ClockWatch, readClockState, type ClockState } from '../socket/index.js';
import { decimal64 } from '../yang/index.js';

const checkMs = 1000;

/** Gives the `system` container's state, and logs each change of the host's clock once. */
export class SystemMonitor {
  readonly startTime = new Date();
  clock: ClockState;
  clockSteps = 0;
  private readonly watch = new ClockWatch();
  private readonly timer = setInterval(() => this.checkClock(), checkMs).unref();

  constructor(
    private readonly context: Pick<RunnerContext, 'engine' | 'log' | 'nodeName'>,
    private readonly readClock = readClockState,
  ) {
    const { notice } = context.engine.driver;
    if (notice) context.log.warn({ reason: notice }, 'measuring without the native addon');
    this.clock = readClock();
    this.logClock();
  }

  state(): AgentSystemState {
    const { synchronized, estimatedErrorSeconds } = this.clock;
    return {
      version,
      'node-name': this.context.nodeName,
      'start-time': this.startTime.toISOString(),
      'socket-driver': this.context.engine.driver.name,
      clock: {
        synchronized,
        error: synchronized ? decimal64(estimatedErrorSeconds, 9) : undefined,
        steps: String(this.clockSteps),
      },
    };
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private checkClock(): void {
    const wasSynchronized = this.clock.synchronized;
    this.clock = this.readClock();
    if (this.clock.synchronized !== wasSynchronized) this.logClock();

    const stepNs = this.watch.takeStepNs();
    if (stepNs === 0) return;
    this.clockSteps++;
    this.context.log.warn({ seconds: stepNs / 1e9 }, 'the clock stepped');
  }

  private logClock(): void {
    const { log } = this.context;
    const { synchronized, estimatedErrorSeconds } = this.clock;
    if (synchronized) {
      log.info({ errorSeconds: estimatedErrorSeconds }, 'the clock is synchronised');
    } else log.warn({}, 'the clock is not synchronised: this affects one-way delay only');
  }
}
