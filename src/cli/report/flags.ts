import { type Command, InvalidArgumentError, Option } from 'commander';
import { addAgentFlags, agentUrlOf } from '../common/agent-flags.js';
import type { ReportFlags } from './options.js';

function onlyOnce(name: string, earlier: string | undefined): string {
  if (earlier === undefined) return name;
  throw new InvalidArgumentError('Give one session, or none for all.');
}

export function addReport(program: Command): void {
  const command = program
    .command('report')
    .summary('write a service level report from a running agent')
    .description(
      "Write a report of availability, loss, delay and outages from a running agent's history.",
    )
    .addOption(
      new Option('--month <month>', 'a calendar month, such as 2026-11').conflicts([
        'since',
        'until',
      ]),
    )
    .option('--since <time>', 'the start: 2026-11-03, 2026-11-03T08:00, RFC 3339, or 12h or 7d ago')
    .option('--until <time>', 'the end, which is not included (default: now)')
    .option(
      '--time-zone <zone>',
      'the zone of the month and of all times, such as Europe/Paris',
      'UTC',
    )
    .option('--session <name>', 'only this session or mesh', onlyOnce)
    .addOption(
      new Option('--format <format>', "default: the output file's extension, or html").choices([
        'html',
        'csv',
        'json',
      ]),
    )
    .option('--outages', 'in CSV, a row for each outage in place of each session')
    .option('-o, --output <file>', 'write to this file, whole or not at all');
  addAgentFlags(command)
    .addHelpText(
      'after',
      `
Examples:
  twamp-agent report --month 2026-11 --time-zone Europe/Paris -o november.html
  twamp-agent report --since 7d --session branch-lyon --format csv

Exit status: 0 the report is written, whatever its verdicts; 1 the agent could not be read
or the file could not be written; 2 wrong usage.`,
    )
    .action(async (url: string | undefined, options: ReportFlags) => {
      const { writeReport } = await import('./run.js');
      await writeReport(agentUrlOf(url), options);
    });
}
