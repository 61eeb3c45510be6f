import type { Notifications, SummaryState } from '../../model/generated/types.js';
import { readOverview, type Overview } from '../overview.js';
import { figuresOf, findingsOf, hasEnded, rowKeyText, type SessionRow } from '../session-row.js';
import { readResource, urlOf } from './restconf.js';

/** An event of the stream has one of these members. */
type Notification = {
  [Name in keyof Notifications as `twamp-agent:${Name}`]?: Notifications[Name];
};

export interface FeedListener {
  changed(): void;
  intervalClosed(session: SessionRow, interval: SummaryState): void;
  /** A status has changed, or a threshold was crossed or has cleared. */
  eventHappened(): void;
  /** The stream is open again, and intervals may have been missed. */
  resumed(): void;
}

const retryMs = 2000;

/** The agent's overview, read whole from time to time and kept current by its event stream. */
export class OverviewFeed {
  overview?: Overview;
  contact: 'connecting' | 'live' | 'polling' | 'lost' = 'connecting';
  private byKey = new Map<string, SessionRow>();
  private stream?: EventSource;
  private streamNotBeforeMs = 0;
  /** The events that arrive during a read, which may be newer than what the read returns. */
  private duringRead?: Notification[];
  private nextRead?: { timer: number; atMs: number };

  constructor(private readonly listener: FeedListener) {
    // A tab that no one looks at should cost the agent nothing.
    document.addEventListener('visibilitychange', () => {
      this.closeStream();
      this.readWithin(0);
    });
    this.readWithin(0);
  }

  find(key: string): SessionRow | undefined {
    return this.byKey.get(key);
  }

  // The more sessions there are, the more a read costs the agent.
  private get soonMs(): number {
    return Math.max(500, this.byKey.size);
  }

  private get periodMs(): number {
    return Math.max(5000, 6 * this.byKey.size);
  }

  private openStream(): void {
    if (this.stream || document.hidden || performance.now() < this.streamNotBeforeMs) return;
    this.stream = new EventSource(urlOf('streams/NETCONF/json'));
    this.stream.onopen = () => {
      this.setContact('live');
      this.readWithin(this.soonMs);
      this.listener.resumed();
    };
    this.stream.onmessage = ({ data }: MessageEvent<string>) => {
      const event = JSON.parse(data) as { 'ietf-restconf:notification': Notification };
      this.duringRead?.push(event['ietf-restconf:notification']);
      this.apply(event['ietf-restconf:notification'], true);
    };
    // The agent may be gone, or have cut off a browser that could not keep up. A read tells which.
    this.stream.onerror = () => {
      this.closeStream();
      this.streamNotBeforeMs = performance.now() + this.periodMs;
      this.setContact('polling');
      this.readWithin(this.soonMs);
    };
  }

  private closeStream(): void {
    this.stream?.close();
    this.stream = undefined;
  }

  private readWithin(delayMs: number): void {
    const atMs = performance.now() + delayMs;
    if (this.nextRead && this.nextRead.atMs <= atMs) return;
    clearTimeout(this.nextRead?.timer);
    this.nextRead = { atMs, timer: setTimeout(() => void this.readAll(), delayMs) };
  }

  private async readAll(): Promise<void> {
    this.nextRead = undefined;
    if (document.hidden) return;
    if (this.duringRead) return this.readWithin(retryMs);
    this.duringRead = [];
    try {
      this.overview = await readOverview(readResource);
      this.byKey = new Map(this.overview.sessions.map((session) => [rowKeyText(session), session]));
      for (const notification of this.duringRead) this.apply(notification, false);
      this.setContact(this.stream?.readyState === EventSource.OPEN ? 'live' : 'polling');
      this.openStream();
      // No event tells of a removed session.
      this.readWithin(this.periodMs);
    } catch {
      this.setContact('lost');
      this.closeStream();
      this.streamNotBeforeMs = 0;
      this.readWithin(retryMs);
    }
    this.duringRead = undefined;
  }

  private apply(notification: Notification, isFirstTime: boolean): void {
    const {
      'twamp-agent:interval-result': interval,
      'twamp-agent:status-change': change,
      'twamp-agent:threshold-crossing': crossing,
    } = notification;
    const { name, member } = interval ?? change ?? crossing ?? {};
    if (name === undefined) return;
    if (!interval) this.listener.eventHappened();
    const session = this.find(rowKeyText({ name, member }));
    if (!session) return this.readWithin(this.soonMs);

    if (interval && !hasEnded(session.status)) {
      Object.assign(session, { figures: figuresOf(interval), findings: findingsOf(interval) });
    }
    if (interval && isFirstTime) this.listener.intervalClosed(session, interval);
    if (change?.status) {
      Object.assign(session, { status: change.status, reason: change['last-error'] });
      // The figures of a run that has ended are its total, which no event carries.
      if (hasEnded(change.status)) this.readWithin(this.soonMs);
    }
    if (crossing?.metric) {
      const others = session.crossed.filter((metric) => metric !== crossing.metric);
      session.crossed = crossing.crossed ? [...others, crossing.metric] : others;
    }
    this.listener.changed();
  }

  private setContact(contact: OverviewFeed['contact']): void {
    this.contact = contact;
    this.listener.changed();
  }
}
