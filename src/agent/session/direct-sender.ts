import { randomInt } from 'node:crypto';
import type { ProbeFormat, ReflectorReport, Stream } from '../../engine/index.js';
import type { Stream as Recording } from '../../stats/index.js';
import { bareHost } from '../address.js';
import { openSenders } from '../micro/senders.js';
import { familyOfAddress, HostSession, type SessionSettings, type Target } from './host-session.js';
import type { Run } from './loop.js';

/** Where a session's packets go, and what they are. */
export interface Course extends Target {
  readonly port?: number | undefined;
  readonly senderPort?: number | undefined;
  readonly format: ProbeFormat;
  readonly stream: Omit<Stream, 'peer' | 'format'>;
  readonly recording: Recording;
}

/** Sends a session that needs no control connection. */
export class DirectSender<Settings extends SessionSettings> extends HostSession<Settings, Course> {
  get report(): ReflectorReport | undefined {
    return this.loop.sender?.report;
  }

  protected async runAt(address: string, course: Course, run: Run): Promise<void> {
    const format = this.formatFor(course);
    const sender = await openSenders(this.context, course.isMicro ? address : undefined, {
      family: familyOfAddress(address),
      address: course.senderIp && bareHost(course.senderIp),
      port: course.senderPort,
      protocol: format.protocol === 'icmp' ? 'icmp' : 'udp',
    });
    const peer = { address, port: course.port };
    return run.send(sender, { peer, format, ...course.stream }, course.recording);
  }

  private formatFor({ format, keyId }: Course): ProbeFormat {
    if (format.protocol !== 'stamp') return format;
    const key = keyId === undefined ? undefined : this.context.keys.agent.require(keyId);
    // A new identifier makes a stateful reflector count each run from zero (RFC 8972 section 3).
    return { key, ...format, ssid: format.ssid ?? randomInt(1, 2 ** 16) };
  }
}
