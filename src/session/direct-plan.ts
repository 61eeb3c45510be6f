import { randomInt } from 'node:crypto';
import { bareHost, familyOfAddress } from '../common/address.js';
import type { ProbeFormat, Stream } from '../engine/index.js';
import { agentKeys } from '../model/key-lists.js';
import type { Stream as Recording } from '../stats/index.js';
import { HostPlan, type Destination } from './host-plan.js';
import { openSenders } from './lag/micro-senders.js';
import type { Attempt } from './loop/session-loop.js';

/** Where a session's packets go, and what they are. */
export interface SenderConfig extends Destination {
  readonly port?: number | undefined;
  readonly senderPort?: number | undefined;
  readonly format: ProbeFormat;
  readonly stream: Omit<Stream, 'peer' | 'format'>;
  readonly recording: Recording;
}

/** Has the engine send a session that needs no control connection. */
export class DirectPlan extends HostPlan<SenderConfig> {
  protected async runAt(address: string, attempt: Attempt): Promise<void> {
    const { isMicro, senderIp, senderPort, port, stream, recording } = this.config;
    const format = this.formatOfAttempt();
    const sender = await openSenders(this.session.context, isMicro ? address : undefined, {
      family: familyOfAddress(address),
      address: senderIp && bareHost(senderIp),
      port: senderPort,
      protocol: format.protocol === 'icmp' ? 'icmp' : 'udp',
    });
    return attempt.send(sender, { peer: { address, port }, format, ...stream }, recording);
  }

  private formatOfAttempt(): ProbeFormat {
    const { format, keyId } = this.config;
    if (format.protocol !== 'stamp') return format;
    const keys = this.session.context.keyChains.of(agentKeys);
    const key = keyId === undefined ? undefined : keys.require(keyId);
    // A new identifier makes a stateful reflector count each run from zero (RFC 8972 section 3).
    return { key, ...format, ssid: format.ssid ?? randomInt(1, 2 ** 16) };
  }
}
