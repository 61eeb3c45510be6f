import { formatDuration, formatPercent, formatTime, numberOf } from './format.js';
import { periodOf, type ReportedEvent } from './report.js';
import { isDownStatus, type Health } from './session-row.js';

export interface EventWords {
  health: Health;
  what: string;
  why?: string | undefined;
}

const ways = { forward: ' on the way out', reverse: ' on the way back' };

export function eventWords(event: ReportedEvent): EventWords {
  const { status = 'pending', reason } = event;
  switch (event.kind) {
    case 'agent-start':
      return { health: 'idle', what: 'The agent started' };
    case 'agent-stop':
      return { health: 'idle', what: 'The agent stopped', why: reason };
    case 'outage': {
      const { sinceMs, untilMs } = periodOf({ ...event, 'start-time': event.time });
      const length = untilMs ? ` for ${formatDuration((untilMs - sinceMs) / 1000)}` : '';
      const way = event.direction ? ways[event.direction] : '';
      return { health: 'down', what: `Unavailable${length}${way}`, why: reason };
    }
    case 'threshold-crossing':
      return crossingWords(event);
    default: {
      const health = isDownStatus(status) ? 'down' : status === 'running' ? 'healthy' : 'idle';
      return { health, what: sentence(status), why: reason };
    }
  }
}

function crossingWords({ metric = 'delay', crossed, value, level }: ReportedEvent): EventWords {
  const format = metric === 'loss-ratio' ? formatPercent : formatTime;
  const limit = level === undefined ? 'its threshold' : format(Number(level));
  // A threshold also clears, without a figure, when its session stops.
  const change = crossed ? `above ${limit}` : value ? `back within ${limit}` : 'threshold cleared';
  return {
    health: crossed ? 'degraded' : value ? 'healthy' : 'idle',
    what: `${sentence(metric)} ${change}`,
    why: value && `at ${format(numberOf(value))}`,
  };
}

const sentence = (name: string): string =>
  name.charAt(0).toUpperCase() + name.slice(1).replace('-', ' ');
