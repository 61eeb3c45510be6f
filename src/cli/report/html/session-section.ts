// One session's part of the HTML report: verdicts, time, charts, figures and outages.
import type { DirectionSummaryState, GetReportOutput } from '../../../model/generated/types.js';
import {
  formatAvailability,
  formatCount,
  formatDuration,
  formatTime,
  notMeasured,
  numberOf,
} from '../../../web/format.js';
import { directionWords, periodOf, type ReportedSession } from '../../../web/report.js';
import type { TimeZone } from '../../common/time-zone.js';
import { SessionCharts } from './charts.js';
import {
  availabilityText,
  measuredPercent,
  lossText,
  objectiveWords,
  sessionTitle,
  verdictOf,
  verdictWords,
  type SessionVerdict,
} from './figures.js';
import { markup, type Content, type Markup } from './markup.js';
import type { AxisTick } from './time-axis.js';

export const exactDuration = (seconds: string | number | undefined): string =>
  formatDuration(numberOf(seconds), 4);

export const verdictBadge = (verdict: SessionVerdict): Markup =>
  markup`<span class="verdict ${verdict}">${verdictWords[verdict]}</span>`;

export const swatch = (state: string): Markup =>
  markup`<svg class="swatch strip" aria-hidden="true"><rect class="${state}" width="12" height="12"/></svg>`;

/** The offset tells apart the hour that comes twice when the clocks are put back. */
export const zonedTime = (timeMs: number, zone: TimeZone): Markup =>
  markup`<time datetime="${zone.rfc3339(timeMs)}">${zone.wallText(timeMs)}${zone.name !== 'UTC' && markup` <small>${zone.offsetText(timeMs)}</small>`}</time>`;

/** Below this share, in percent, a verdict says how little time it rests on. */
const fullCoverage = 99;
export const isPartlyMeasured = (session: ReportedSession): boolean =>
  Number(measuredPercent(session) ?? 0) < fullCoverage;

export function sessionSection(
  session: ReportedSession,
  id: string,
  { report, zone, ticks }: { report: GetReportOutput; zone: TimeZone; ticks: readonly AxisTick[] },
): Markup {
  return markup`<section class="session" id="${id}"><div class="together">
    <header><h2><bdi>${sessionTitle(session)}</bdi></h2>${verdictBadge(verdictOf(session))}</header>
    ${cautionsOf(session).map((caution) => markup`<p class="caution">${caution}</p>`)}
    <div class="columns"><div>${headline(session)}${objectivesTable(session)}</div>${timeTable(session)}</div>
    ${session.step && session.availability !== undefined && new SessionCharts(session, periodOf(report), ticks).draw()}</div>
    ${figuresTable(session)}${outagesTable(session, zone)}${gapsTable(session, zone)}</section>`;
}

function cautionsOf(session: ReportedSession): string[] {
  const coverage = measuredPercent(session);
  const omittedSeconds = Number(session['omitted-seconds'] ?? 0);
  return [
    session.availability === undefined
      ? 'Nothing was measured in this period, so nothing is known of the service.'
      : isPartlyMeasured(session) &&
        `${Number(coverage) < 0.1 ? 'Under 0.1%' : `Only ${formatAvailability(coverage, 1)}`} of the period was measured. The figures and verdicts say nothing of the rest.`,
    session['error-responses'] !== undefined &&
      `${formatCount(Number(session['error-responses']))} responses had an error code. They count against the loss objective.`,
    session.approximate &&
      'Part of the period was stored in less detail: it has no percentiles, and its outages are placed to within a measurement interval.',
    omittedSeconds > 0 &&
      `Loss and delay leave out ${exactDuration(omittedSeconds)} that are stored only together with maintenance or with time outside the period.`,
  ].filter((caution) => typeof caution === 'string');
}

const headline = (session: ReportedSession): Content =>
  session.availability !== undefined &&
  markup`<p class="headline"><strong>${availabilityText(session)}</strong> available, of the time measured</p>`;

function objectivesTable(session: ReportedSession): Content {
  if (!session.objective?.length) return undefined;
  const rows = session.objective.map((objective) => {
    const { figure, target, value } = objectiveWords(objective, session);
    return markup`<tr><th scope="row">${figure}<td>${target}<td>${value}<td>${verdictBadge(objective.verdict ?? 'unknown')}`;
  });
  return markup`<table class="objectives"><thead><tr><th>Objective<th>Target<th>Measured<th>Verdict<tbody>${rows}</table>`;
}

function timeTable(session: ReportedSession): Markup {
  const rows = (
    [
      ['available', 'Available', 'available-seconds'],
      ['unavailable', 'Unavailable', 'unavailable-seconds'],
      ['excluded', 'Maintenance, left out', 'excluded-seconds'],
      ['unmeasured', 'Unmeasured', 'unmeasured-seconds'],
      ['errored', 'Severely errored, in all', 'severely-errored-seconds'],
    ] as const
  ).map(
    ([state, words, leaf]) =>
      markup`<tr><th scope="row">${swatch(state)}${words}<td>${exactDuration(session[leaf])}`,
  );
  return markup`<table class="times"><thead><tr><th>Time<th>Duration<tbody>${rows}</table>`;
}

const wayHeadings = {
  'round-trip': 'Round trip',
  forward: 'Outbound',
  reverse: 'Inbound',
} as const;

/** While some loss has no direction, a direction's count is only a lower bound. */
function lostText(count: number | undefined, isLowerBound: boolean): string {
  if (!isLowerBound) return formatCount(count);
  return count ? `≥ ${formatCount(count)}` : notMeasured;
}

function figuresTable(session: ReportedSession): Content {
  const ways = (['round-trip', 'forward', 'reverse'] as const).filter(
    (way) => session[way]?.['lost-packets'] ?? session[way]?.pdv,
  );
  if (ways.length === 0) return undefined;
  const unattributed = Number(session['unattributed-lost-packets'] ?? 0);
  const rows = ways.map((way) => {
    const figures: DirectionSummaryState = session[way] ?? {};
    // Between clocks that are not synchronised, a one-way delay is mostly their offset.
    const delay = way === 'round-trip' || session.synchronized ? figures.delay : undefined;
    const cells = [
      way === 'round-trip'
        ? availabilityText(session)
        : formatAvailability(session[`${way}-availability`]?.availability),
      lostText(numberOf(figures['lost-packets']), way !== 'round-trip' && unattributed > 0),
      lossText(figures['loss-ratio']),
      ...[delay?.min, delay?.p50, delay?.p95, delay?.p99, delay?.max, figures.pdv?.p99].map(
        (seconds) => formatTime(numberOf(seconds)),
      ),
    ];
    return markup`<tr><th scope="row">${wayHeadings[way]}${cells.map((cell) => markup`<td>${cell}`)}`;
  });
  const headings = [
    'Availability',
    'Lost',
    'Loss',
    'Least delay',
    'Median',
    'p95',
    'p99',
    'Greatest',
    'Variation',
  ];
  const notes = [
    `${formatCount(numberOf(session['sent-packets']))} test packets were sent.`,
    unattributed > 0 && ` The direction of ${formatCount(unattributed)} lost packets is not known.`,
    ways.at(-1) !== 'round-trip' &&
      session.synchronized === false &&
      ' One-way delay is left out, as the clocks were not synchronised.',
  ];
  return markup`<div class="together wide"><table class="figures"><thead><tr><td>${headings.map((heading) => markup`<th>${heading}`)}<tbody>${rows}</table>
    <p class="note">${notes}</p></div>`;
}

function outagesTable(session: ReportedSession, zone: TimeZone): Content {
  const { outage: outages = [] } = session;
  if (session.availability === undefined) return undefined;
  if (outages.length === 0) return markup`<h3>No outage in the time measured</h3>`;
  const count = Number(session['outage-count'] ?? outages.length);
  const rows = outages.map((outage) => {
    const { sinceMs, untilMs } = periodOf(outage);
    return markup`<tr><td>${zonedTime(sinceMs, zone)}<td>${zonedTime(untilMs, zone)}<td class="number">${exactDuration((untilMs - sinceMs) / 1000)}
      <td>${outage.direction ? directionWords[outage.direction] : notMeasured}<td class="words">${outage.reason}`;
  });
  const cut =
    count > outages.length && `, of which the longest ${formatCount(outages.length)} are listed`;
  return markup`<h3>${formatCount(count)} ${count === 1 ? 'outage' : 'outages'}${cut}</h3>
    <div class="wide"><table class="list spans outages"><thead><tr><th>From<th>Until<th class="number">Duration<th>Direction<th>Reason<tbody>${rows}</table></div>`;
}

const maxGaps = 10;

/** The longest times without measurement, so that a reader can tell what they might hide. */
function gapsTable(session: ReportedSession, zone: TimeZone): Content {
  const gaps = (session.unmeasured ?? []).map((gap) => {
    const { sinceMs, untilMs } = periodOf(gap);
    return { sinceMs, untilMs, seconds: (untilMs - sinceMs) / 1000, reason: gap.reason };
  });
  if (gaps.length === 0 || session.availability === undefined) return undefined;
  const rows = gaps
    .sort((a, b) => b.seconds - a.seconds)
    .slice(0, maxGaps)
    .sort((a, b) => a.sinceMs - b.sinceMs)
    .map(
      ({ sinceMs, untilMs, seconds, reason }) =>
        markup`<tr><td>${zonedTime(sinceMs, zone)}<td>${zonedTime(untilMs, zone)}<td class="number">${exactDuration(seconds)}<td class="words">${reason}`,
    );
  return markup`<h3>${gaps.length > maxGaps ? `The ${maxGaps} longest unmeasured times` : 'Unmeasured time'}</h3>
    <div class="wide"><table class="list spans gaps"><thead><tr><th>From<th>Until<th class="number">Duration<th>Reason<tbody>${rows}</table></div>`;
}
