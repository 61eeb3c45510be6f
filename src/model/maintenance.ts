import { type Stretches, unionOf } from '../stats/roll-up/index.js';
import { quote, type Steps } from '../yang/index.js';
import { agentRoot, checkEachEntry, type ConfigChange, configList } from './config-list.js';
import type { AgentMaintenanceSettings } from './generated/types.js';

const maintenanceList = configList('maintenance window', agentRoot, 'maintenance');

/** A date-and-time in milliseconds. The type's pattern lets through a leap second. */
export function parseTimeMs(
  leaf: string,
  text: string,
  refuse: (message: string) => never,
): number {
  const ms = Date.parse(text);
  if (!Number.isNaN(ms)) return ms;
  return refuse(`${leaf} is ${quote(text)}, which is no date and time`);
}

export function checkMaintenance(change: ConfigChange): Steps {
  return checkEachEntry(change, maintenanceList, (window, refuse) => {
    const timeMsOf = (leaf: 'start-time' | 'end-time'): number =>
      parseTimeMs(leaf, window[leaf], (message) => refuse(message, leaf));
    if (timeMsOf('start-time') < timeMsOf('end-time')) return;
    refuse(`end-time must be later than start-time, which is ${window['start-time']}`, 'end-time');
  });
}

interface ParsedWindow {
  readonly settings: AgentMaintenanceSettings;
  readonly startMs: number;
  readonly endMs: number;
  readonly sessions: ReadonlySet<string>;
}

/** The configured windows, ready to be asked about any session. */
export class MaintenanceWindows {
  private readonly windows: readonly ParsedWindow[];

  constructor(readonly settings: readonly AgentMaintenanceSettings[] = []) {
    this.windows = settings.map((window) => ({
      settings: window,
      startMs: Date.parse(window['start-time']),
      endMs: Date.parse(window['end-time']),
      sessions: new Set(window.session),
    }));
  }

  /** The time that is left out for a session. */
  of(name: string): Stretches {
    return unionOf(this.windows.filter((window) => covers(window, name)));
  }

  /** The windows that touch the time, of one session or of all. */
  touching(name: string | undefined, startMs: number, endMs: number): AgentMaintenanceSettings[] {
    return this.windows
      .filter((window) => window.startMs < endMs && window.endMs > startMs && covers(window, name))
      .map(({ settings }) => settings);
  }

  hasEdge(name: string, afterMs: number, beforeMs: number): boolean {
    const isBetween = (ms: number): boolean => ms > afterMs && ms < beforeMs;
    return this.windows.some(
      (window) => (isBetween(window.startMs) || isBetween(window.endMs)) && covers(window, name),
    );
  }
}

const covers = ({ sessions }: ParsedWindow, name: string | undefined): boolean =>
  name === undefined || sessions.size === 0 || sessions.has(name);
