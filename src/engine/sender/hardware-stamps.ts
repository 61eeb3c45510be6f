import { HardwareStamp, WallTime } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';

const rememberedRequests = 256;
const arrival = new WallTime();

interface StampedRequest {
  sequence: number;
  system: WallTime;
  nic: HardwareStamp;
}

/**
 * A NIC's clock need not be the system's, so its stamps give only the time from T1 to T4. T1 stays
 * the kernel's, and T4 is put that long after it.
 */
export class HardwareStamps {
  private readonly requests: StampedRequest[] = [];

  departed(sequence: number, system: WallTime, nic: HardwareStamp): void {
    const request = (this.requests[sequence % rememberedRequests] ??= {
      sequence,
      system: new WallTime(),
      nic: new HardwareStamp(),
    });
    request.sequence = sequence;
    request.system.copyFrom(system);
    request.nic.copyFrom(nic);
  }

  /** Replaces the reply's T4, if one NIC stamped both the reply and its request. */
  refine(reply: Reply, nic: HardwareStamp): void {
    const request = this.requests[reply.sequence % rememberedRequests];
    if (request?.sequence !== reply.sequence) return;
    const elapsedNs = nic.nanosecondsSince(request.nic);
    if (!(elapsedNs >= 0)) return;
    arrival.copyFrom(request.system);
    arrival.add(elapsedNs);
    reply.t4Seconds = arrival.seconds;
    reply.t4Nanos = arrival.nanoseconds;
    reply.t4Source = 'hardware';
  }
}
