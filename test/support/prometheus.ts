import { writeFileSync } from 'node:fs';
import type { Host } from './namespace.js';
import { scratchFile, scratchFolder } from './scratch.js';

/** A real Prometheus on a test host, which scrapes and evaluates every second. */
export async function startPrometheus(host: Host, ruleFile: string) {
  const targets = scratchFile('targets.json', []);
  const config = scratchFile('prometheus.yaml', {
    global: { scrape_interval: '1s', evaluation_interval: '1s' },
    rule_files: [ruleFile],
    scrape_configs: [
      { job_name: 'twamp-agent', file_sd_configs: [{ files: [targets], refresh_interval: '1s' }] },
    ],
  });
  const flags = [`--config.file=${config}`, `--storage.tsdb.path=${scratchFolder()}`];
  await host
    .start(['prometheus', ...flags, '--web.listen-address=127.0.0.1:9090'])
    .prints(/Server is ready/);
  return {
    scrape: (addresses: string[]) =>
      writeFileSync(targets, JSON.stringify([{ targets: addresses }])),
    /** The series of an instant query: their labels, and `value`. */
    async query(expression: string) {
      const request = [
        '--data-urlencode',
        `query=${expression}`,
        'http://127.0.0.1:9090/api/v1/query',
      ];
      const { data, error } = JSON.parse(await host.succeed(['curl', '-sS', ...request]));
      if (error) throw new Error(`${expression}: ${error}`);
      return data.result.map(({ metric, value }) => ({ ...metric, value: Number(value[1]) }));
    },
  };
}
