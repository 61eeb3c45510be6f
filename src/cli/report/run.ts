import { extname } from 'node:path';
import type { AgentState, GetReportOutput } from '../../model/generated/types.js';
import { periodInput, stepMsFor } from '../../web/report.js';
import { connect, type AgentClient } from '../common/agent-client.js';
import { UsageError } from '../common/exit.js';
import { printable, printableJson } from '../common/printable.js';
import { outagesCsv, sessionsCsv } from './csv.js';
import { reportPage } from './html/document.js';
import type { ReportFormat, ReportFlags } from './options.js';
import { checkWritable, writeWhole } from './output-file.js';
import { askedPeriod, type AskedPeriod } from './period.js';
import { TimeZone } from '../common/time-zone.js';

/** With more sessions than this, charts would make a page too large to open. */
const maxChartedSessions = 500;

export async function writeReport(url: string, options: ReportFlags): Promise<void> {
  const zone = new TimeZone(options.timeZone);
  const asked = askedPeriod(options, zone, Date.now());
  const file = options.output === '-' ? undefined : options.output;
  const format = options.format ?? formatOfFile(file ?? '');
  if (options.outages && format !== 'csv') throw new UsageError('--outages needs --format csv');
  if (file !== undefined) checkWritable(file);

  const agent = await connect(url, options);
  const input = {
    name: options.session,
    since: new Date(asked.sinceMs).toISOString(),
    until: asked.untilMs === undefined ? undefined : new Date(asked.untilMs).toISOString(),
  };
  const step =
    format === 'html' ? await chartStepSeconds(agent, options.session, asked) : undefined;
  const report = await getReport(agent, { ...input, step }).catch((error: unknown) => {
    // Sessions that came and went within the period can make the steps more than the agent gives.
    if (step !== undefined && error instanceof UsageError) return getReport(agent, input);
    throw error;
  });
  const writers = {
    json: () => `${printableJson(report)}\n`,
    csv: () => (options.outages ? outagesCsv : sessionsCsv)(report, zone),
    html: async () =>
      reportPage({
        report,
        system: await readSystem(agent),
        zone,
        month: options.month,
        askedUntilMs: asked.untilMs,
      }),
  };
  const text = await writers[format]();
  if (file === undefined) process.stdout.write(text);
  else writeWhole(file, text);
  if (options.outages) warnOfUnlistedOutages(report);
}

/** A CSV file has no place to say that it is not complete. */
function warnOfUnlistedOutages({ session: sessions = [] }: GetReportOutput): void {
  for (const { name = '', outage = [], 'outage-count': count } of sessions) {
    if (Number(count) <= outage.length) continue;
    console.error(
      `warning: ${printable(name)} had ${count} outages, and the longest ${outage.length} are listed; ask for a shorter period`,
    );
  }
}

function formatOfFile(file: string): ReportFormat {
  const extension = extname(file).slice(1).toLowerCase();
  if (extension === 'pdf') {
    throw new UsageError('there is no PDF format: write HTML, and print it from a browser');
  }
  return extension === 'csv' || extension === 'json' ? extension : 'html';
}

const getReport = async (agent: AgentClient, input: object): Promise<GetReportOutput> =>
  (await agent.invoke('get-report', input)) as GetReportOutput;

async function readSystem(agent: AgentClient): Promise<AgentState['system']> {
  const reply = await agent.read('data/twamp-agent:agent/system');
  return (reply as { 'twamp-agent:system': AgentState['system'] } | undefined)?.[
    'twamp-agent:system'
  ];
}

/**
 * The charts' step, which depends on how many sessions there are. A report on the period's first
 * second tells that at little cost.
 */
async function chartStepSeconds(
  agent: AgentClient,
  name: string | undefined,
  { sinceMs, untilMs = Infinity }: AskedPeriod,
): Promise<number | undefined> {
  const first = periodInput({ sinceMs, untilMs: sinceMs + 1000 });
  const { session = [] } = await getReport(agent, { name, ...first, figures: false });
  if (session.length > maxChartedSessions) return undefined;
  const period = { sinceMs, untilMs: Math.min(untilMs, Date.now()) };
  return stepMsFor(period, session.length <= 20 ? 250 : 32) / 1000;
}
