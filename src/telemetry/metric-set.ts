import { Counter, Gauge, Registry } from 'prom-client';

type Sample = readonly [value: number | undefined, labels?: Record<string, string>];
type Read = () => number | boolean | undefined | Iterable<Sample>;

/** A prom-client registry whose values are read from their owners at each scrape. */
export class MetricSet {
  readonly registry = new Registry();

  counter(name: string, help: string, labelNames: string[], read: Read): void {
    this.add(Counter, { name, help, labelNames }, read);
  }

  gauge(name: string, help: string, labelNames: string[], read: Read): void {
    this.add(Gauge, { name, help, labelNames }, read);
  }

  private add(
    Kind: typeof Counter | typeof Gauge,
    options: { name: string; help: string; labelNames: string[] },
    read: Read,
  ): void {
    const metric = new Kind({
      ...options,
      registers: [this.registry],
      collect(): void {
        metric.reset();
        // A reset leaves a zero in a metric without labels, and absent is not zero.
        metric.remove({});
        for (const [value, labels = {}] of samplesOf(read())) {
          if (value !== undefined) metric.inc(labels, value);
        }
      },
    });
  }
}

function samplesOf(reading: ReturnType<Read>): Iterable<Sample> {
  if (reading === undefined) return [];
  return typeof reading === 'object' ? reading : [[Number(reading)]];
}
