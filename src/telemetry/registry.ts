import { Counter, Gauge, Registry } from 'prom-client';
import type { Metric, MetricFamily, MetricReading, MetricSample } from '../session/metrics.js';

/** A prom-client registry whose values are read from their owners at each scrape. */
export function registryOf(metrics: readonly Metric[]): Registry {
  const registry = new Registry();
  for (const family of new Set(metrics.map(({ family }) => family))) {
    register(
      registry,
      family,
      metrics.filter((metric) => metric.family === family),
    );
  }
  return registry;
}

function register(registry: Registry, family: MetricFamily, sources: readonly Metric[]): void {
  const { type, name, help, labelNames } = family;
  const series = new (type === 'counter' ? Counter : Gauge)({
    name,
    help,
    labelNames,
    registers: [registry],
    collect(): void {
      series.reset();
      // A reset leaves a zero in a family without labels, and absent is not zero.
      series.remove({});
      for (const source of sources) {
        for (const [value, labels = {}] of samplesOf(source.read())) {
          if (value !== undefined) series.inc(labels, value);
        }
      }
    },
  });
}

function samplesOf(reading: MetricReading): Iterable<MetricSample> {
  if (reading === undefined) return [];
  return typeof reading === 'object' ? reading : [[Number(reading)]];
}
