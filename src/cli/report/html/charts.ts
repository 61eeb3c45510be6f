// A session's time, delay and loss as inline SVG, above each other on one time axis.
import { formatTime, numberOf } from '../../../web/format.js';
import {
  periodOf,
  type Period,
  type ReportedSession,
  type ReportedStep,
} from '../../../web/report.js';
import { stripBlocks } from '../../../web/time-strip.js';
import { lossText, sessionTitle } from './figures.js';
import { markup, type Content, type Markup } from './markup.js';
import type { AxisTick } from './time-axis.js';

type Way = 'round-trip' | 'forward' | 'reverse';

/** The part of the picture that one chart fills, in the units of its view box. */
interface Panel {
  top: number;
  height: number;
}

const width = 880;
const plot = { left: 62, width: width - 62 - 2 };
const panels = {
  time: { top: 20, height: 22 },
  delay: { top: 78, height: 104 },
  loss: { top: 220, height: 56 },
};
const height = panels.loss.top + panels.loss.height + 22;

const rounded = (value: number): number => Math.round(value * 10) / 10;

/** Hatching keeps the states apart on a black-and-white print. The style sheet refers to it. */
export const hatchings = markup`<svg class="patterns" aria-hidden="true">
  <pattern id="unmeasured" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
  <rect width="5" height="5" class="ground"/><rect width="1.4" height="5"/></pattern>
  <pattern id="excluded" width="4" height="4" patternUnits="userSpaceOnUse">
  <rect width="4" height="4" class="ground"/><rect width="4" height="2"/></pattern></svg>`;

function stripRects(session: ReportedSession, period: Period, box: Panel & typeof plot): Content {
  return stripBlocks(session.step ?? [], period, 3 / box.width).map((block) => {
    const [x, y] = [box.left + block.left * box.width, box.top + block.top * box.height];
    const size = markup`width="${rounded(block.width * box.width + 0.1)}" height="${rounded(block.height * box.height)}"`;
    return markup`<rect class="${block.state}" x="${rounded(x)}" y="${rounded(y)}" ${size}/>`;
  });
}

/** The strip alone, for a row of the overview. */
export const smallStrip = (session: ReportedSession, period: Period): Markup =>
  markup`<svg class="strip" viewBox="0 0 200 16" preserveAspectRatio="none" aria-hidden="true">${stripRects(session, period, { left: 0, width: 200, top: 0, height: 16 })}</svg>`;

/** The least round number that is no less than `value`, and whose half is round too. */
function roundTop(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 1.6, 2, 3, 4, 5, 6, 8].find((factor) => factor * power >= value) ?? 10);
}

export class SessionCharts {
  private readonly steps: readonly ReportedStep[];
  private readonly ways: Way[];

  constructor(
    private readonly session: ReportedSession,
    private readonly period: Period,
    private readonly ticks: readonly AxisTick[],
  ) {
    this.steps = session.step ?? [];
    const isOneWay =
      !session['round-trip'] && (session.forward?.['lost-packets'] ?? session.reverse);
    this.ways = isOneWay ? ['forward', 'reverse'] : ['round-trip'];
  }

  draw(): Markup {
    const label = `Availability, delay and loss of ${sessionTitle(this.session)} over the period`;
    return markup`<svg class="charts" viewBox="0 0 ${width} ${height}" role="img" aria-label="${label}">
      ${this.heading(panels.time, 'Availability', '')}
      <g class="strip">${stripRects(this.session, this.period, { ...plot, ...panels.time })}</g>
      ${this.timeAxis()}${this.delayChart()}${this.lossChart()}</svg>`;
  }

  private x(timeMs: number): number {
    const { sinceMs, untilMs } = this.period;
    return rounded(plot.left + ((timeMs - sinceMs) / (untilMs - sinceMs)) * plot.width);
  }

  private heading({ top }: Panel, title: string, key: Content): Markup {
    return markup`<text x="${plot.left}" y="${top - 8}"><tspan class="heading">${title}</tspan>${key}</text>`;
  }

  private timeAxis(): Content {
    return this.ticks.map(({ timeMs, label }) => {
      const x = this.x(timeMs);
      const lines = [panels.delay, panels.loss].map(
        (panel) => `M${x} ${panel.top}v${panel.height}`,
      );
      return markup`<path class="grid" d="${lines.join('')}"/>${x < width - 24 && markup`<text x="${x}" y="${height - 6}" text-anchor="middle">${label}</text>`}`;
    });
  }

  /** Draws a panel's scale from 0 to above `most`, and returns how to place a value on it. */
  private scale(
    panel: Panel,
    most: number,
    format: (value: number) => string,
  ): { axis: Content; y: (value: number) => number } {
    const top = roundTop(most);
    const y = (value: number): number =>
      rounded(panel.top + panel.height * (1 - Math.max(0, value) / top));
    const axis = [0, top / 2, top].map(
      (value) =>
        markup`<path class="grid" d="M${plot.left} ${y(value)}h${plot.width}"/><text x="${plot.left - 8}" y="${y(value) + 4}" text-anchor="end">${format(value)}</text>`,
    );
    return { axis, y };
  }

  private nothing({ top, height }: Panel, why: string): Markup {
    return markup`<rect class="blank" x="${plot.left}" y="${top}" width="${plot.width}" height="${height}"/>
      <text x="${plot.left + plot.width / 2}" y="${top + height / 2 + 4}" text-anchor="middle">${why}</text>`;
  }

  /** Runs of steps that have a delay. Steps that merely fell between two probes do not end one. */
  private delayRuns(way: Way): ReportedStep[][] {
    const runs: ReportedStep[][] = [[]];
    for (const step of this.steps) {
      const isBetweenProbes = !Number(step['sent-packets']) && Number(step.availability) === 100;
      if (step[way]?.delay) runs.at(-1)?.push(step);
      else if (!isBetweenProbes) runs.push([]);
    }
    return runs.filter((run) => run.length > 0);
  }

  private delayChart(): Content {
    const title = this.ways.length === 1 ? 'Round-trip delay' : 'One-way delay';
    // Intervals that were stored without their distribution have no percentiles.
    const figureOf = (step: ReportedStep, way: Way, figure: 'min' | 'p50' | 'p99'): number =>
      Number(step[way]?.delay?.[figure] ?? step[way]?.delay?.mean ?? 0);
    const highest = this.ways.flatMap((way) =>
      this.steps.map((step) => figureOf(step, way, 'p99')),
    );
    if (!highest.some((value) => value > 0)) {
      const isUnsynchronized = this.ways.length > 1 && this.session.synchronized === false;
      const why = isUnsynchronized ? 'The clocks were not synchronised' : 'No delay was measured';
      return [this.heading(panels.delay, title, ''), this.nothing(panels.delay, why)];
    }
    const most = Math.max(...highest);
    const objective = this.session.objective?.find(({ metric }) => metric === 'delay');
    const target = numberOf(objective?.target);
    // An objective far above the delays would flatten them.
    const limit = target !== undefined && target < 4 * most ? target : undefined;
    const { axis, y } = this.scale(panels.delay, Math.max(most, limit ?? 0), formatTime);
    const lines = this.ways.flatMap((way) =>
      this.delayRuns(way).map((run) => {
        const points = (figure: 'min' | 'p50' | 'p99'): string[] =>
          run.flatMap((step) => {
            const { sinceMs, untilMs } = periodOf(step);
            const timesMs = run.length === 1 ? [sinceMs, untilMs] : [(sinceMs + untilMs) / 2];
            return timesMs.map((timeMs) => `${this.x(timeMs)},${y(figureOf(step, way, figure))}`);
          });
        const band = [...points('p99'), ...points('min').reverse()].join(' ');
        return markup`<polygon class="band ${way}" points="${band}"/><polyline class="line ${way}" points="${points('p50').join(' ')}"/>`;
      }),
    );
    const key = markup`${this.wayKey()}<tspan dx="12">line: median · band: least to p99${limit !== undefined && ` · dashes: objective for the whole period's p${Number(objective?.percentile ?? 95)}`}</tspan>`;
    const dashes =
      limit !== undefined &&
      markup`<path class="limit" d="M${plot.left} ${y(limit)}h${plot.width}"/>`;
    return [this.heading(panels.delay, title, key), axis, lines, dashes];
  }

  private wayKey(): Content {
    return (
      this.ways.length > 1 &&
      markup`<tspan dx="12" class="forward">■ outbound</tspan><tspan dx="8" class="reverse">■ inbound</tspan>`
    );
  }

  private lossChart(): Content {
    const heading = this.heading(panels.loss, 'Packet loss', this.wayKey());
    const bars = this.steps.flatMap((step) =>
      this.ways.flatMap((way, place) => {
        const percent = numberOf(step[way]?.['loss-ratio']);
        return percent === undefined ? [] : { ...periodOf(step), way, place, percent };
      }),
    );
    if (bars.length === 0) {
      return [heading, this.nothing(panels.loss, 'No loss figure was measured')];
    }
    const most = Math.max(0.1, ...bars.map(({ percent }) => percent));
    const { axis, y } = this.scale(panels.loss, most, (percent) => lossText(String(percent)));
    const rects = bars.map(({ sinceMs, untilMs, way, place, percent }) => {
      const slot = (this.x(untilMs) - this.x(sinceMs)) / this.ways.length;
      const tall = rounded(Math.max(1, y(0) - y(percent)));
      const x = rounded(this.x(sinceMs) + place * slot);
      return (
        percent > 0 &&
        markup`<rect class="bar ${way}" x="${x}" y="${rounded(y(0) - tall)}" width="${rounded(Math.max(1, slot * 0.85))}" height="${tall}"/>`
      );
    });
    return [heading, axis, rects];
  }
}
