import { HardwareStamp, WallTime } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';

const remembered = 256;
const arrival = new WallTime();

interface Departure {
  sequence: number;
  system: WallTime;
  nic: HardwareStamp;
}

/**
 * A NIC's clock need not be the system's, so its stamps give only the time from T1 to T4. T1 stays
 * the kernel's, and T4 is put that long after it.
 */
export class HardwareStamps {
  private readonly departures: Departure[] = [];

  departed(sequence: number, system: WallTime, nic: HardwareStamp): void {
    const departure = (this.departures[sequence % remembered] ??= {
      sequence,
      system: new WallTime(),
      nic: new HardwareStamp(),
    });
    departure.sequence = sequence;
    departure.system.copyFrom(system);
    departure.nic.copyFrom(nic);
  }

  /** Replaces the reply's T4, if one NIC stamped both it and its request. */
  refine(reply: Reply, nic: HardwareStamp): void {
    const departure = this.departures[reply.sequence % remembered];
    if (departure?.sequence !== reply.sequence) return;
    const elapsed = nic.nanosecondsSince(departure.nic);
    if (!(elapsed >= 0)) return;
    arrival.copyFrom(departure.system);
    arrival.add(elapsed);
    reply.t4Seconds = arrival.seconds;
    reply.t4Nanos = arrival.nanoseconds;
    reply.t4Source = 'hardware';
  }
}
