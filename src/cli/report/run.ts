import { extname } from 'node:path';
import type { AgentState, GetReportOutput } from '../../model/generated/types.js';
import { msPer, grainMsOf, periodInput, periodOf, stepMsFor } from '../../web/report.js';
import { rowKeyText } from '../../web/session-row.js';
import { connect, type AgentClient } from '../common/agent-client.js';
import { UsageError } from '../common/exit.js';
import { printable, printableJson } from '../common/printable.js';
import { outagesCsv, sessionsCsv } from './csv.js';
import { reportPage } from './html/document.js';
import type { ReportFormat, ReportFlags } from './options.js';
import { checkWritable, writeWhole } from './output-file.js';
import { askedPeriod } from './period.js';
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
  const report = await getReport(agent, {
    name: options.session,
    since: new Date(asked.sinceMs).toISOString(),
    until: asked.untilMs === undefined ? undefined : new Date(asked.untilMs).toISOString(),
  });
  const writers = {
    json: () => `${printableJson(report)}\n`,
    csv: () => (options.outages ? outagesCsv : sessionsCsv)(report, zone),
    html: async () =>
      reportPage({
        report: await withSteps(agent, report, options.session),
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

/** Adds the charts' steps. How fine they may be depends on how many sessions the report has. */
async function withSteps(
  agent: AgentClient,
  report: GetReportOutput,
  name: string | undefined,
): Promise<GetReportOutput> {
  const { session: sessions = [] } = report;
  if (sessions.length === 0 || sessions.length > maxChartedSessions) return report;
  const period = periodOf(report);
  const stepMs = stepMsFor(period, sessions.length <= 20 ? 250 : 64);
  // Steps that begin on a quarter hour come from roll-ups. The charts lose less than one step.
  const grainMs =
    stepMs < 15 * msPer.minute ? 1000 : Math.min(grainMsOf(stepMs), 15 * msPer.minute);
  const sinceMs = Math.ceil(period.sinceMs / grainMs) * grainMs;
  if (sinceMs >= period.untilMs) return report;
  const input = { name, ...periodInput({ ...period, sinceMs }), step: stepMs / 1000 };
  const stepped = await getReport(agent, input);
  const keyOf = ({ name = '', member }: (typeof sessions)[number]): string =>
    rowKeyText({ name, member });
  const steps = new Map(stepped.session?.map((session) => [keyOf(session), session.step]));
  return {
    ...report,
    session: sessions.map((each) => ({ ...each, step: steps.get(keyOf(each)) })),
  };
}
