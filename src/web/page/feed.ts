import { readOverview, type Overview } from '../overview.js';
import { figuresOf, keyOf, type Reference, type Session } from '../session.js';
import type { Results, Summary } from '../summary.js';
import { read, urlOf } from './restconf.js';

interface Notification {
  'twamp-agent:interval-result'?: Reference & Summary;
  'twamp-agent:status-change'?: Reference & Results;
  'twamp-agent:threshold-crossing'?: Reference & { metric: string; crossed: boolean };
}

export interface FeedListener {
  changed(): void;
  intervalClosed(session: Session, interval: Summary): void;
  /** The stream is open again, and intervals may have been missed. */
  resumed(): void;
}

const retryMs = 2000;

/** The agent's overview, read whole from time to time and kept current by its event stream. */
export class Feed {
  overview?: Overview;
  contact: 'connecting' | 'live' | 'lost' = 'connecting';
  private byKey = new Map<string, Session>();
  private stream?: EventSource;
  /** What arrives during a read, which may be newer than what the read returns. */
  private held?: Notification[];
  private reading?: { timer: number; at: number };

  constructor(private readonly listener: FeedListener) {
    // A tab that no one looks at should cost the agent nothing.
    document.addEventListener('visibilitychange', () => this.connect());
    this.connect();
  }

  find(key: string): Session | undefined {
    return this.byKey.get(key);
  }

  private connect(): void {
    this.stream?.close();
    if (document.hidden) return;
    const stream = (this.stream = new EventSource(urlOf('streams/NETCONF/json')));
    stream.onopen = () => {
      this.readWithin(0);
      this.listener.resumed();
    };
    stream.onmessage = ({ data }: MessageEvent<string>) => {
      const event = JSON.parse(data) as { 'ietf-restconf:notification': Notification };
      this.held?.push(event['ietf-restconf:notification']);
      this.apply(event['ietf-restconf:notification'], true);
    };
    stream.onerror = () => {
      stream.close();
      this.setContact('lost');
      // An agent that has no room for another stream can still be read.
      this.readWithin(retryMs);
      setTimeout(() => this.connect(), retryMs);
    };
  }

  private readWithin(ms: number): void {
    const at = performance.now() + ms;
    if (this.reading && this.reading.at <= at) return;
    clearTimeout(this.reading?.timer);
    this.reading = { at, timer: setTimeout(() => void this.readAll(), ms) };
  }

  private async readAll(): Promise<void> {
    this.reading = undefined;
    if (document.hidden) return;
    if (this.held) return this.readWithin(retryMs);
    this.held = [];
    try {
      this.overview = await readOverview(read);
      this.byKey = new Map(this.overview.sessions.map((session) => [keyOf(session), session]));
      for (const notification of this.held) this.apply(notification, false);
      this.setContact(this.stream?.readyState === EventSource.OPEN ? 'live' : 'connecting');
    } catch {
      this.setContact('lost');
    }
    this.held = undefined;
    // No event tells of a removed session. The more there are, the dearer a read is for the agent.
    this.readWithin(Math.max(5000, 6 * this.byKey.size));
  }

  private apply(notification: Notification, isNews: boolean): void {
    const {
      'twamp-agent:interval-result': interval,
      'twamp-agent:status-change': change,
      'twamp-agent:threshold-crossing': crossing,
    } = notification;
    const reference = interval ?? change ?? crossing;
    if (!reference) return;
    const session = this.find(keyOf(reference));
    if (!session) return this.readWithin(Math.max(500, this.byKey.size));

    if (interval) session.figures = figuresOf(interval);
    if (interval && isNews) this.listener.intervalClosed(session, interval);
    if (change?.status)
      Object.assign(session, { status: change.status, reason: change['last-error'] });
    if (crossing) {
      const others = session.crossed.filter((metric) => metric !== crossing.metric);
      session.crossed = crossing.crossed ? [...others, crossing.metric] : others;
    }
    this.listener.changed();
  }

  private setContact(contact: Feed['contact']): void {
    this.contact = contact;
    this.listener.changed();
  }
}
