import uPlot from 'uplot';
import { notMeasured, formatPercent, formatTime } from '../format.js';
import { byId } from './dom.js';
import { withGaps, type ChartPoint } from './history.js';

type Format = (value: number | undefined) => string;

const delays = ['min', 'median', 'p99'] as const;
const losses = ['forward', 'reverse', 'unknown'] as const;
const timeStepsSeconds = [1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600];
const lossLabels = { forward: 'out', reverse: 'back', unknown: 'unknown' };
const delayColour = (figure: string): string => (figure === 'median' ? 'accent' : 'accent-soft');

/** A session's delay above its loss, on one time axis and with one cursor. */
export class Charts {
  private points: ChartPoint[] = [];

  private readonly delay = this.chart('delay-chart', 1e-5, formatTime, {
    colours: delays.map(delayColour),
    series: delays.map((figure) => ({
      label: figure,
      stroke: colour(delayColour(figure)),
      width: figure === 'median' ? 2 : 1,
      points: { show: () => this.points.length < 3 },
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
      paths: uPlot.paths.bars?.({ size: [0.85, Infinity, 1], align: -1 }),
      points: { show: false },
      value: this.legend(direction, formatPercent),
    })),
  });

  show(points: ChartPoint[]): void {
    this.points = withGaps(points);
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

  /** The value under the cursor, or else the newest. */
  private legend(figure: keyof ChartPoint, format: Format): uPlot.Series.Value {
    return (chart) => format(this.points.at(chart.cursor.idx ?? -1)?.[figure]);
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
        cursor: { y: false, points: { show: false }, drag: { x: false }, sync: { key: 'session' } },
        scales: {
          x: {
            range: () => [
              this.points[0]?.startSeconds ?? null,
              this.points.at(-1)?.endSeconds ?? null,
            ],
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
            space: 26,
            grid: { stroke: colour('line'), width: 1 },
            values: (_, ticks) => ticks.map(format),
          },
        ],
        series: [
          {
            label: 'at',
            value: this.legend('endSeconds', (seconds) =>
              seconds ? clockTime(seconds, true) : notMeasured,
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

const clockTime = (seconds: number, toTheSecond: boolean): string =>
  new Date(seconds * 1000).toTimeString().slice(0, toTheSecond ? 8 : 5);

const timeTicks: uPlot.Axis.DynamicValues = (_, ticks, __, ___, stepSeconds) =>
  ticks.map((tick) => clockTime(tick, stepSeconds < 60));

/** A canvas cannot read a CSS variable, so an element of the page resolves it at each drawing. */
const colour = (name: string) => (): string => {
  const { style } = byId('charts');
  style.outlineColor = `var(--${name})`;
  return getComputedStyle(byId('charts')).outlineColor;
};
