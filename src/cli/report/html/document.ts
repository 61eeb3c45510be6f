// The HTML report: one page that holds all it needs, and runs and fetches nothing.
import type { AgentSystemState, GetReportOutput } from '../../../model/generated/types.js';
import { formatAvailability, formatCount, notMeasured } from '../../../web/format.js';
import { periodOf, type Period, type ReportedSession } from '../../../web/report.js';
import { timeStateWords } from '../../../web/time-strip.js';
import type { TimeZone } from '../../common/time-zone.js';
import { hatchings, smallStrip } from './charts.js';
import { availabilityText, measuredPercent, sessionTitle, verdictOf } from './figures.js';
import { markup, type Content, type Markup } from './markup.js';
import {
  exactDuration,
  isPartlyMeasured,
  sessionSection,
  swatch,
  verdictBadge,
  zonedTime,
} from './session-section.js';
import { styleSheet } from './style.js';
import { timeTicks } from './time-axis.js';

export interface ReportPageContent {
  report: GetReportOutput;
  system: AgentSystemState | undefined;
  zone: TimeZone;
  /** As --month takes it. */
  month?: string | undefined;
  /** The agent cuts a period that has not ended. */
  askedUntilMs?: number | undefined;
}

export function reportPage(content: ReportPageContent): string {
  const { report, system = {}, zone, askedUntilMs = 0 } = content;
  const { session: sessions = [] } = report;
  const period = periodOf(report);
  const ticks = timeTicks(period, zone);
  const isUnfinished = askedUntilMs - period.untilMs >= 1000;
  const title = periodTitle(content) + (isUnfinished ? ', so far' : '');
  return markup`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Service level report: ${title}</title>${styleSheet}</head>
    <body>${hatchings}<main>
    <header class="cover"><p class="kind">Service level report</p><h1>${title}</h1>
    <dl><div><dt>From<dd>${zonedTime(period.sinceMs, zone)}</div><div><dt>Until<dd>${zonedTime(period.untilMs, zone)}</div>
    <div><dt>Time zone<dd>${zone.name}</div><div><dt>Measured from<dd><bdi>${system['node-name'] ?? notMeasured}</bdi></div></dl></header>
    ${isUnfinished && markup`<p class="caution">The period has not ended, so its verdicts may still change.</p>`}
    ${sessions.length === 0 ? markup`<p class="caution">No session is configured, and none is stored for this period.</p>` : overview(sessions, period)}
    ${maintenanceTable(report, zone)}
    ${sessions.map((session, n) => sessionSection(session, `session-${n + 1}`, { report, zone, ticks }))}
    ${method(sessions)}
    <footer>Written by twamp-agent ${system.version}.</footer>
    </main></body></html>
    `.source;
}

function periodTitle({ report, zone, month }: ReportPageContent): string {
  if (month !== undefined) {
    const monthAndYear = { timeZone: 'UTC', month: 'long', year: 'numeric' } as const;
    return new Date(month).toLocaleDateString('en-GB', monthAndYear);
  }
  const { sinceMs, untilMs } = periodOf(report);
  return new Intl.DateTimeFormat('en-GB', { timeZone: zone.name, dateStyle: 'long' }).formatRange(
    sinceMs,
    Math.max(sinceMs, untilMs - 1),
  );
}

function overview(sessions: readonly ReportedSession[], period: Period): Markup {
  const isCharted = sessions.some(({ step }) => step);
  const rows = sessions.map((session, n) => {
    const coverage = formatAvailability(measuredPercent(session), 1);
    const isMeasured = session.availability !== undefined;
    return markup`<tr><th scope="row" class="words"><a href="#session-${n + 1}"><bdi>${sessionTitle(session)}</bdi></a>
      ${isCharted && markup`<td class="past">${smallStrip(session, period)}`}<td><strong>${availabilityText(session)}</strong>
      <td>${isMeasured ? exactDuration(session['unavailable-seconds']) : notMeasured}
      <td>${isMeasured ? formatCount(Number(session['outage-count'] ?? 0)) : notMeasured}
      <td class="${isPartlyMeasured(session) && 'short'}">${coverage}<td>${verdictBadge(verdictOf(session))}`;
  });
  const states = ['available', 'errored', 'unavailable', 'excluded', 'unmeasured'] as const;
  const key = isCharted
    ? states.map((state) => markup`<span>${swatch(state)}${timeStateWords[state]}</span>`)
    : 'This report has too many sessions for charts.';
  return markup`<section><h2>Summary</h2><p class="lead">${summaryOf(sessions)}</p>
    <div class="wide"><table class="overview"><thead><tr><th>Session${isCharted && markup`<th class="past">Over the period`}<th>Availability<th>Unavailable<th>Outages<th>Measured<th>Objectives
    <tbody>${rows}</table></div><p class="note key">${key}</p></section>`;
}

function summaryOf(sessions: readonly ReportedSession[]): string {
  const count = (verdict: string): number =>
    sessions.filter((session) => verdictOf(session) === verdict).length;
  const parts: [number, string, string][] = [
    [count('met'), 'met its objectives', 'met their objectives'],
    [count('missed'), 'missed an objective', 'missed an objective'],
    [count('unknown'), 'could not be judged', 'could not be judged'],
    [count('none'), 'has no objective', 'have no objective'],
  ];
  const verdicts = parts
    .filter(([number]) => number > 0)
    .map(([number, one, many]) => `${formatCount(number)} ${number === 1 ? one : many}`);
  const partly = sessions.filter(isPartlyMeasured).length;
  const caution = `${sessions.length === 1 ? 'More' : `For ${formatCount(partly)} of them, more`} than 1% of the period is unmeasured.`;
  const said = new Intl.ListFormat('en-GB').format(verdicts);
  const sentence =
    sessions.length === 1
      ? said.replace('1', 'The session')
      : `Of ${formatCount(sessions.length)} sessions, ${said}`;
  return `${sentence}.${partly > 0 ? ` ${caution}` : ''}`;
}

/** A report on one customer's session must not name the sessions or the windows of others. */
function maintenanceTable(report: GetReportOutput, zone: TimeZone): Content {
  const names = new Set(report.session?.map(({ name }) => name));
  const rows = (report.maintenance ?? []).flatMap((window) => {
    const covered = window.session?.filter((name) => names.has(name)) ?? [];
    if (window.session?.length && covered.length === 0) return [];
    const { sinceMs, untilMs } = periodOf(window);
    return markup`<tr><td class="words"><bdi>${window.name}</bdi><td>${zonedTime(sinceMs, zone)}<td>${zonedTime(untilMs, zone)}<td class="words">${covered.join(', ') || 'all'}`;
  });
  return (
    rows.length > 0 &&
    markup`<section><h2>Maintenance that is left out</h2><div class="wide"><table class="list">
    <thead><tr><th>Window<th>From<th>Until<th>Sessions<tbody>${rows}</table></div></section>`
  );
}

function method(sessions: readonly ReportedSession[]): Markup {
  const ruleOf = ({
    consecutive,
    'severe-loss-ratio': ratio,
  }: ReportedSession): string | undefined =>
    ratio && `more than ${Number(ratio)}% loss, and ${consecutive} in a row`;
  const rules = [...new Set(sessions.flatMap((session) => ruleOf(session) ?? []))];
  return markup`<section class="method together"><h2>How to read this report</h2><dl>
    <dt>Availability<dd>Available time as a share of available and unavailable time. Its last digit is never rounded up.
    <dt>Unavailable<dd>A second is severely errored when too many of its test packets are lost. Enough such seconds in a row begin an outage, and as many good ones end it (ITU-T Y.1563).${rules.length > 0 && ` The limits here are ${rules.join('; or ')}.`}
    <dt>Unmeasured<dd>Nothing is known of this time, as when the agent did not run. It counts neither as available nor as unavailable, and nor does maintenance.
    <dt>Directions<dd>Outbound is from the measuring agent to its peer, and inbound is back. A dash is a figure that was not measured.
    <dt>Delay<dd>p95 and p99 are the delays that 95% and 99% of the packets did not exceed, within 1%. Variation is p99 less the least delay.
    <dt>Strips<dd>Each column is divided by how its time was spent. A short outage is drawn larger than it was, so that it can be seen.</dl></section>`;
}
