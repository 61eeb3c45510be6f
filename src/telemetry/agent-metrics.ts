// The series that describe the agent and its process, and no session or kind.
import { readdirSync, readFileSync } from 'node:fs';
import type { Agent, ConfigReloader } from '../agent/index.js';
import { version } from '../common/version.js';
import type { SessionStatus } from '../model/generated/types.js';
import { counter, gauge, metric, type Metric } from '../session/metrics.js';

const statuses: readonly SessionStatus[] = [
  'pending',
  'running',
  'no-replies',
  'unreachable',
  'finished',
  'stopped',
  'failed',
];

export function agentMetrics(agent: Agent, isDraining: () => boolean): Metric[] {
  const { system, engine, nodeName: node } = agent;
  return [
    metric(gauge('twamp_agent_info', 'Always 1.', 'version', 'node', 'driver'), () => [
      [1, { version, node, driver: engine.driver.name }],
    ]),
    metric(gauge('twamp_agent_draining', '1 once the agent has said goodbye.'), isDraining),
    metric(gauge('twamp_sessions', 'Sessions, by status.', 'status'), () => {
      const counts = new Map(statuses.map((status) => [status, 0]));
      for (const { status } of agent.measurements) {
        counts.set(status, (counts.get(status) ?? 0) + 1);
      }
      return [...counts].map(([status, count]) => [count, { status }]);
    }),
    metric(
      gauge(
        'twamp_engine_stalled',
        "1 while a packet thread hangs, when its sessions' series stand still.",
      ),
      () => engine.isStalled,
    ),
    metric(
      gauge(
        'twamp_engine_busy_ratio',
        'The share of the last half second in which the busiest packet thread was awake.',
      ),
      () => engine.busyShare,
    ),
    metric(
      gauge(
        'twamp_clock_synchronized',
        "1 while the kernel holds this host's clock to be synchronised.",
      ),
      () => system.clock.synchronized,
    ),
    metric(gauge('twamp_clock_error_seconds', "A synchronised clock's estimated error."), () =>
      system.clock.synchronized ? system.clock.estimatedErrorSeconds : undefined,
    ),
    metric(counter('twamp_clock_steps_total', 'Steps of the wall clock.'), () => system.clockSteps),
  ];
}

export const reloadMetrics = (reloader: ConfigReloader): Metric[] => [
  metric(
    gauge(
      'twamp_config_reload_successful',
      '0 while the configuration file holds something that was refused.',
    ),
    () => reloader.problem === undefined,
  ),
  metric(counter('twamp_config_reloads_total', 'Reloads of the file.', 'result'), () =>
    Object.entries(reloader.reloads).map(([result, count]) => [count, { result }]),
  ),
  metric(
    gauge('twamp_config_reload_timestamp_seconds', 'When the file was last applied, in Unix time.'),
    () => reloader.appliedAt.getTime() / 1000,
  ),
];

// prom-client's default set fails `promtool check metrics`, and wakes the process every 10 ms.
export const processMetrics: readonly Metric[] = [
  metric(counter('process_cpu_seconds_total', 'Processor time, user and system.'), () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  }),
  metric(gauge('process_resident_memory_bytes', 'Resident memory.'), () =>
    process.memoryUsage.rss(),
  ),
  metric(
    gauge('nodejs_heap_size_used_bytes', "What the main thread's heap holds."),
    () => process.memoryUsage().heapUsed,
  ),
  metric(gauge('process_start_time_seconds', 'When the process started, in Unix time.'), () =>
    Math.round(performance.timeOrigin / 1000),
  ),
  metric(gauge('process_open_fds', 'Open file descriptors.'), () =>
    fromProc(() => readdirSync('/proc/self/fd').length - 1),
  ),
  metric(gauge('process_max_fds', 'The limit on open file descriptors.'), () =>
    fromProc(() => {
      const limit = /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'));
      return limit ? Number(limit[1]) : undefined;
    }),
  ),
];

/** Only Linux has /proc, and reading it takes a descriptor, of which there may be none left. */
function fromProc(read: () => number | undefined): number | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
