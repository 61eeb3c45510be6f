import { bareHost, familyOfAddress } from '../common/address.js';
import type { ProbeFormat, SenderOptions } from '../engine/index.js';
import type { StreamProfile } from '../stats/index.js';
import { HostPlan, type Destination } from './host-plan.js';
import { openSenders } from './lag/micro-senders.js';
import type { Attempt } from './loop/session-loop.js';

/** Where a session's packets go, and what they are. */
export interface SenderConfig extends Destination {
  readonly port?: number | undefined;
  readonly senderPort?: number | undefined;
  /** The type of socket to send from, which is UDP unless given. */
  readonly socketProtocol?: SenderOptions['protocol'];
  readonly format: ProbeFormat;
  /** What the statistics need to know of the stream. */
  readonly profile: StreamProfile;
}

/** Has the engine send a session that needs no control connection. */
export class DirectPlan extends HostPlan<SenderConfig> {
  protected async runAt(address: string, attempt: Attempt): Promise<void> {
    const { isMicro, senderIp, senderPort, socketProtocol, port, stream, profile } = this.config;
    const format = this.formatOfAttempt();
    const sender = await openSenders(this.session.context, isMicro ? address : undefined, {
      family: familyOfAddress(address),
      address: senderIp && bareHost(senderIp),
      port: senderPort,
      protocol: socketProtocol ?? 'udp',
    });
    return attempt.send(sender, { peer: { address, port }, format, ...stream }, profile);
  }

  /** A subclass adds what may differ between attempts, such as a key. A throw fails the attempt. */
  protected formatOfAttempt(): ProbeFormat {
    return this.config.format;
  }
}
