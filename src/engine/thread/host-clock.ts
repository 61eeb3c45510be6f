import { readClockState, type ClockFormat, type ClockState } from '../../socket/index.js';
import { encodeErrorEstimate, type ClockQuality } from '../../wire/error-estimate.js';
import { ntpEpochOffsetSeconds, type PacketTimestampFormat } from '../../wire/timestamp.js';

type Seconds = number;

/** TAI minus UTC since 2017, for the many hosts on which no daemon tells the kernel. */
const defaultTaiOffsetSeconds = 37;

/** The kernel keeps its error in whole microseconds. */
const minErrorSeconds = 1e-6;

/** What test packets say about this host's clock. The thread refreshes it each second. */
export class HostClock implements ClockQuality {
  synchronized = false;
  errorSeconds = 0;
  taiOffset: Seconds = defaultTaiOffsetSeconds;
  /** The Error Estimate field for timestamps of each format. */
  readonly errorEstimate: Record<PacketTimestampFormat, number> = { ntp: 0, ptp: 0 };
  /** How the driver is to write timestamps of each format. */
  readonly format = {
    ntp: { epochOffsetSeconds: ntpEpochOffsetSeconds, binaryFraction: true },
    ptp: { epochOffsetSeconds: defaultTaiOffsetSeconds, binaryFraction: false },
  } satisfies Record<PacketTimestampFormat, ClockFormat>;

  constructor(private readonly readState: () => ClockState = readClockState) {
    this.refresh();
  }

  refresh(): void {
    const { synchronized, estimatedErrorSeconds, maximumErrorSeconds, taiOffsetSeconds } =
      this.readState();
    this.synchronized = synchronized;
    // Some daemons maintain only one of the two errors, and leave the other at 16 s.
    this.errorSeconds = Math.max(
      Math.min(estimatedErrorSeconds, maximumErrorSeconds),
      minErrorSeconds,
    );
    this.taiOffset = this.format.ptp.epochOffsetSeconds =
      taiOffsetSeconds || defaultTaiOffsetSeconds;
    this.errorEstimate.ntp = encodeErrorEstimate(this, 'ntp');
    this.errorEstimate.ptp = encodeErrorEstimate(this, 'ptp');
  }
}
