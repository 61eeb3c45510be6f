import uPlot from 'uplot';
import { notMeasured, formatPercent, formatTime } from '../format.js';
import { msPer, type Period } from '../report.js';
import { clockText, dayText, momentText } from './clock.js';
import { byId } from './dom.js';
import type { ChartPoint } from './history.js';

type Format = (value: number | undefined) => string;

const delays = ['min', 'median', 'p99'] as const;
const losses = ['forward', 'reverse', 'unknown'] as const;
const timeStepsSeconds = [
  ...[1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200],
  ...[1, 2, 4, 7, 14, 30, 60, 120, 365, 3650].map((days) => days * 86_400),
];
const lossLabels = { forward: 'out', reverse: 'back', unknown: 'unknown' };
const delayColour = (figure: string): string => (figure === 'median' ? 'accent' : 'accent-soft');

/** A session's delay above its loss, on one time axis and with one cursor. */
export class Charts {
  private points: ChartPoint[] = [];
  private period?: Period | undefined;

  private readonly delay = this.chart('delay-chart', 1e-5, formatTime, {
    colours: delays.map(delayColour),
    series: delays.map((figure) => ({
      label: figure,
      stroke: colour(delayColour(figure)),
      width: figure === 'median' ? 2 : 1,
      points: {
        show: figure === 'median',
        size: 4,
        fill: colour('accent'),
        filter: () => this.lonePoints(),
      },
      value: this.legend(figure, formatTime),
    })),
    bands: [{ series: [3, 1], fill: colour('accent-wash') }],
  });

  private readonly loss = this.chart('loss-chart', 1, formatPercent, {
    colours: losses.map((direction) => `loss-${direction}`),
    series: losses.map((direction) => ({
      label: lossLabels[direction],
      fill: colour(`loss-${direction}`),
      width: 0,
      paths: uPlot.paths.bars?.({
        size: [1, Infinity, 1],
        align: 1,
        // By itself uPlot makes every bar as narrow as the shortest, such as a step just begun.
        disp: {
          x0: { unit: 1, values: () => this.points.map(({ startSeconds }) => startSeconds) },
          size: { unit: 1, values: () => [0.85 * this.usualLengthSeconds()] },
        },
      }),
      points: { show: false },
      value: this.legend(direction, formatPercent),
    })),
  });

  /** `onZoom` gets the time that the user has dragged over. */
  constructor(private readonly onZoom: (period: Period) => void) {}

  /** Without a period, the time axis fits the points. */
  show(points: ChartPoint[], period?: Period): void {
    this.points = points;
    this.period = period;
    const times = this.points.map(({ endSeconds }) => endSeconds);
    const line = (figure: keyof ChartPoint): (number | null)[] =>
      this.points.map((point) => point[figure] ?? null);
    // Each bar is drawn over the one before, so each includes the values of the later bars.
    const bars = losses.map((_, index) =>
      this.points.map(
        (point) =>
          losses.slice(index).reduce((sum, direction) => sum + (point[direction] ?? 0), 0) || null,
      ),
    );
    this.delay.setData([times, ...delays.map(line)]);
    this.loss.setData([times, ...bars]);
    for (const chart of [this.delay, this.loss]) {
      chart.setLegend({ idx: chart.cursor.idx ?? times.length - 1 });
    }
  }

  /** Redraws in the colours of a new theme. */
  repaint(): void {
    for (const chart of [this.delay, this.loss]) chart.redraw(false, true);
  }

  private usualLengthSeconds(): number {
    const lengths = this.points.map(({ startSeconds, endSeconds }) => endSeconds - startSeconds);
    return lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 0;
  }

  /** A line does not show a point that has a gap on both sides. */
  private lonePoints(): number[] {
    const has = (index: number): boolean => this.points[index]?.median !== undefined;
    return this.points.flatMap((_, index) => (has(index - 1) || has(index + 1) ? [] : index));
  }

  /** An outage may have no probes, and so no loss to draw. */
  private shadeOutages(chart: uPlot): void {
    const { ctx, bbox } = chart;
    const x = (seconds: number): number =>
      Math.round(
        Math.min(bbox.left + bbox.width, Math.max(bbox.left, chart.valToPos(seconds, 'x', true))),
      );
    ctx.save();
    ctx.fillStyle = colour('unavailable-wash')();
    for (const { startSeconds, endSeconds, unavailableSeconds } of this.points) {
      if (unavailableSeconds) {
        ctx.fillRect(x(startSeconds), bbox.top, x(endSeconds) - x(startSeconds), bbox.height);
      }
    }
    ctx.restore();
  }

  private zoom(chart: uPlot): void {
    const { left, width } = chart.select;
    const timeMs = (x: number): number => Math.round(chart.posToVal(x, 'x')) * 1000;
    const period = { sinceMs: timeMs(left), untilMs: timeMs(left + width) };
    chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    // Both charts hear of a drag, and only one has its event.
    if (chart.cursor.event && width > 4 && period.untilMs > period.sinceMs) this.onZoom(period);
  }

  /** The value under the cursor, or else the newest. */
  private legend(figure: keyof ChartPoint, format: Format): uPlot.Series.Value {
    return (chart) => format(this.points.at(chart.cursor.idx ?? -1)?.[figure]);
  }

  private timeText(timeMs: number): string {
    const { sinceMs = 0, untilMs = 0 } = this.period ?? {};
    return untilMs - sinceMs > 7 * msPer.hour ? momentText(timeMs) : clockText(timeMs, true);
  }

  private chart(
    id: string,
    leastTop: number,
    format: Format,
    { colours, series, bands }: Pick<uPlot.Options, 'series' | 'bands'> & { colours: string[] },
  ): uPlot {
    const frame = byId(id);
    const axis = {
      stroke: colour('muted'),
      font: `11px ${getComputedStyle(frame).fontFamily}`,
      ticks: { show: false },
    };
    const chart = new uPlot(
      {
        width: 0,
        height: 0,
        padding: [8, 12, 0, 0],
        legend: { markers: { width: 0, fill: (_, index) => `var(--${colours[index - 1]})` } },
        cursor: {
          y: false,
          points: { show: false },
          drag: { setScale: false },
          sync: { key: 'session' },
        },
        hooks: {
          drawClear: [(self) => this.shadeOutages(self)],
          setSelect: [(self) => this.zoom(self)],
        },
        scales: {
          x: {
            range: () =>
              this.period
                ? [this.period.sinceMs / 1000, this.period.untilMs / 1000]
                : [this.points[0]?.startSeconds ?? null, this.points.at(-1)?.endSeconds ?? null],
          },
          y: { range: (_, __, most) => [0, Math.max(leastTop, most * 1.1)] },
        },
        axes: [
          {
            ...axis,
            size: 26,
            gap: 9,
            space: 64,
            incrs: timeStepsSeconds,
            grid: { show: false },
            values: timeTicks,
          },
          {
            ...axis,
            size: 54,
            space: 22,
            grid: { stroke: colour('line'), width: 1 },
            values: (_, ticks) => ticks.map(format),
          },
        ],
        series: [
          {
            label: 'at',
            value: this.legend('endSeconds', (seconds) =>
              seconds ? this.timeText(seconds * 1000) : notMeasured,
            ),
          },
          ...series,
        ],
        bands,
      },
      [[], [], [], []],
      frame,
    );
    new ResizeObserver(() =>
      chart.setSize({ width: frame.clientWidth, height: frame.clientHeight }),
    ).observe(frame);
    return chart;
  }
}

const timeTicks: uPlot.Axis.DynamicValues = (_, ticks, __, ___, stepSeconds) =>
  ticks.map((tick) => {
    const clock = clockText(tick * 1000, stepSeconds < 60);
    return clock === '00:00' || stepSeconds >= 86_400 ? dayText(tick * 1000) : clock;
  });

/** A canvas cannot read a CSS variable, so an element of the page resolves it at each drawing. */
const colour = (name: string) => (): string => {
  const { style } = byId('charts');
  style.outlineColor = `var(--${name})`;
  return getComputedStyle(byId('charts')).outlineColor;
};
