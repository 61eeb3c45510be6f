import { formatDuration } from '../format.js';
import { periodOf, type ReportedSession, type ReportedStep } from '../report.js';
import {
  secondsByState,
  stripBlocks,
  timeStates,
  timeStateWords,
  type SecondsByState,
} from '../time-strip.js';
import { periodText } from './clock.js';
import { element, svgElement } from './dom.js';
import type { Past } from './pasts.js';

/** The page shows every outage of the time line, also one too short for a report to count. */
const secondsOf = (step: ReportedStep): SecondsByState =>
  secondsByState(step, Number(step['unavailable-time'] ?? 0));

const percent = (share: number): string => `${(share * 100).toFixed(2)}%`;

// The table draws its rows many times for each time that they are read.
const drawn = new WeakMap<ReportedSession, SVGElement>();

export function stripOf(past: Past | undefined): Node {
  if (!past || past instanceof Error) return svgElement('svg', { class: 'strip unread' });
  const strip = drawn.get(past) ?? drawStrip(past);
  drawn.set(past, strip);
  return strip.cloneNode(true);
}

function drawStrip(session: ReportedSession): SVGElement {
  const { step: steps = [] } = session;
  const period = periodOf(session);
  const blocks = stripBlocks(steps, period, 0.008, secondsOf).map(
    ({ state, left, width, top, height }) =>
      svgElement('rect', {
        class: state,
        x: percent(left),
        width: percent(width),
        y: percent(top),
        height: percent(height),
      }),
  );
  const share = (lengthMs: number): string => percent(lengthMs / (period.untilMs - period.sinceMs));
  const tips = steps.flatMap((step) => {
    const seconds = secondsOf(step);
    if (seconds.unavailable + seconds.errored + seconds.excluded === 0) return [];
    const { sinceMs, untilMs } = periodOf(step);
    const place = { x: share(sinceMs - period.sinceMs), width: share(untilMs - sinceMs) };
    const lines = timeStates
      .filter((state) => seconds[state] > 0)
      .map((state) => `${formatDuration(seconds[state])} ${timeStateWords[state]}`);
    const title = svgElement('title', {}, [periodText(periodOf(step)), ...lines].join('\n'));
    return svgElement('rect', { class: 'tip', ...place, height: '100%' }, title);
  });
  return svgElement('svg', { class: 'strip', 'aria-hidden': true }, ...blocks, ...tips);
}

/** The worst that can be said of a session's past, in a few words. */
export function pastCaption(past: Past | undefined, isDownNow: boolean): HTMLElement {
  if (!past) return element('small', {}, '\u00a0');
  if (past instanceof Error) return element('small', { title: past.message }, 'cannot be read');
  const seconds = (leaf: keyof ReportedSession): number => Number(past[leaf] ?? 0);
  const said = (tone: string, lengthSeconds: number, words: string): HTMLElement =>
    element('small', { class: tone }, `${formatDuration(lengthSeconds)} ${words}`);
  if (seconds('unavailable-time') > 0) {
    return said('down', seconds('unavailable-time'), 'unavailable');
  }
  // The interval in which an outage began may not have closed yet.
  if (isDownNow) return element('small', { class: 'down' }, 'down now');
  if (seconds('severely-errored-seconds') > 0) {
    return said('degraded', seconds('severely-errored-seconds'), 'severely errored');
  }
  const measuredSeconds = seconds('available-seconds') + seconds('unavailable-seconds');
  if (measuredSeconds === 0) return element('small', {}, 'not measured');
  if (seconds('unmeasured-seconds') < measuredSeconds / 20) {
    return element('small', {}, 'no outage');
  }
  return element('small', {}, `no outage in ${formatDuration(measuredSeconds, 1)}`);
}

/** The strip's key, with how long each state lasted by the session's time line. */
export function timesKey(past: ReportedSession): HTMLElement[] {
  const excluded = Number(past['excluded-seconds'] ?? 0);
  const seconds: SecondsByState = {
    available: Number(past['available-time'] ?? 0),
    unavailable: Number(past['unavailable-time'] ?? 0),
    errored: (past.step ?? []).reduce((sum, step) => sum + secondsOf(step).errored, 0),
    excluded,
    unmeasured: Math.max(0, Number(past['unmeasured-time'] ?? 0) - excluded),
  };
  return (Object.keys(seconds) as (keyof SecondsByState)[])
    .filter((state) => seconds[state] > 0)
    .map((state) =>
      element(
        'li',
        {},
        svgElement(
          'svg',
          { class: 'strip' },
          svgElement('rect', { class: state, width: 9, height: 9 }),
        ),
        element('strong', {}, formatDuration(seconds[state])),
        ` ${timeStateWords[state]}`,
      ),
    );
}
