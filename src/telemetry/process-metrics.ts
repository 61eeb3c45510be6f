// prom-client's default set fails `promtool check metrics`, and wakes the process every 10 ms.
import { readdirSync, readFileSync } from 'node:fs';
import type { MetricSet } from './metric-set.js';

export function addProcessMetrics(metrics: MetricSet): void {
  metrics.counter('process_cpu_seconds_total', 'Processor time, user and system.', [], () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });
  metrics.gauge('process_resident_memory_bytes', 'Resident memory.', [], () =>
    process.memoryUsage.rss(),
  );
  metrics.gauge(
    'nodejs_heap_size_used_bytes',
    "What the main thread's heap holds.",
    [],
    () => process.memoryUsage().heapUsed,
  );
  metrics.gauge('process_start_time_seconds', 'When the process started, in Unix time.', [], () =>
    Math.round(performance.timeOrigin / 1000),
  );
  metrics.gauge('process_open_fds', 'Open file descriptors.', [], () =>
    fromProc(() => readdirSync('/proc/self/fd').length - 1),
  );
  metrics.gauge('process_max_fds', 'The limit on open file descriptors.', [], () =>
    fromProc(() => {
      const limit = /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'));
      return limit ? Number(limit[1]) : undefined;
    }),
  );
}

/** Only Linux has /proc, and reading it takes a descriptor, of which there may be none left. */
function fromProc(read: () => number | undefined): number | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
