import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { askedPeriod } from '../../src/cli/report/period.js';
import { TimeZone } from '../../src/cli/common/time-zone.js';
import { freePort } from '../support/agent.js';
import { openPage } from '../support/browser.js';
import { run, succeed, twampAgent } from '../support/processes.js';
import { awkwardNames, startWithLastMonth } from '../support/sample-month.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { timeText } from '../support/stored-history.js';
import { lacks } from '../support/tools.js';

const command = [...twampAgent, 'report'];
const python = async (program: string, input: string) =>
  JSON.parse(await succeed(['python3', '-c', program], { input }));

const readCsv = (text: string) =>
  python(
    `import csv, json
print(json.dumps(list(csv.DictReader(open(0, newline='', encoding='utf-8'), strict=True))))`,
    text,
  );

describe.skipIf(lacks('python3', 'chromium', 'prlimit'))('twamp-agent report', () => {
  it('gives the same month as JSON, as CSV that Python reads, and as a page', async () => {
    const { agent, month, at, startMs, endMs } = await startWithLastMonth();
    const report = (...args: string[]) =>
      succeed([...command, agent.url, '--month', month, ...args]);
    const [htmlFile, csvFile] = ['a.html', 'a.csv'].map((name) => join(scratchFolder(), name));
    const [json, outages, ofLyon] = await Promise.all([
      report('--format', 'json').then(JSON.parse),
      report('--format', 'csv', '--outages', '--time-zone', 'Asia/Kolkata').then(readCsv),
      report('--session', 'lyon'),
      report('-o', htmlFile),
      report('-o', csvFile),
    ]);
    expect(json).toEqual(
      await agent.invoke('get-report', { since: timeText(startMs), until: timeText(endMs) }),
    );

    const rows = await readCsv(readFileSync(csvFile, 'utf8'));
    expect(rows.map(({ name }) => name)).toEqual([
      ...["'007", awkwardNames[0], "'=1+1"],
      ...['lyon', 'new', 'oslo', awkwardNames[3]],
    ]);
    for (const [n, session] of json.session.entries()) {
      expect(rows[n]).toMatchObject({
        availability: session.availability ?? '',
        'objectives-met': String(session['objectives-met'] ?? ''),
        'round-trip-delay-p99': session['round-trip']?.delay.p99 ?? '',
      });
    }
    expect(rows.slice(3, 6)).toMatchObject([
      {
        'unavailable-seconds': '120',
        'unmeasured-seconds': '86400',
        'objective-availability-verdict': 'missed',
      },
      { 'available-seconds': '0', availability: '', 'round-trip-loss-ratio': '' },
      { 'unavailable-seconds': '30', 'excluded-seconds': '3600', 'objectives-met': 'true' },
    ]);
    expect(outages).toMatchObject([
      {
        name: 'lyon',
        'start-time': `${month}-03T07:30:00+05:30`,
        seconds: '120',
        direction: 'forward',
      },
      { name: 'oslo', seconds: '30', direction: '' },
    ]);
    expect(ofLyon).not.toMatch(/oslo|new-router/);

    const { page, errors, requests } = await openPage(pathToFileURL(htmlFile).href);
    expect([errors, requests.length]).toEqual([[], 1]);
    expect(await page.locator('script, img, link, b').count()).toBe(0);
    expect(await page.locator('.session h2').allTextContents()).toEqual(
      json.session.map(({ name }) => name.replace('\n', '\\u000a')),
    );
    const section = (name: string) =>
      page.locator('.session').filter({ has: page.getByRole('heading', { name, exact: true }) });
    const lyon = await section('lyon').innerText();
    expect(lyon).toMatch(/Availability\s+at least 99.998%\s+99.99[45]%\s+Missed/);
    expect(lyon).toMatch(/Delay, p95\s+at most 30 ms\s+[23](\.\d+)? ms\s+Met/);
    expect(lyon).toMatch(/Unmeasured\s+1 d\n/);
    expect(lyon).toMatch(/-03 02:00:00\s+\S+-03 02:02:00\s+2 min\s+outbound\s+<b>cut<\/b>/);
    expect(await section('new').innerText()).toMatch(/^new\s+Not known\s+Nothing was measured/);
    expect(await section('new').locator('.charts .available').count()).toBe(0);

    const strip = section('oslo').locator('.charts .strip');
    const whole = await strip.boundingBox();
    const startOf = async (state: string) =>
      ((await strip.locator(state).boundingBox()).x - whole.x) / whole.width;
    const share = (timeMs: number) => (timeMs - startMs) / (endMs - startMs);
    expect(await startOf('.unavailable')).toBeCloseTo(share(at(5, 14)), 2);
    expect(await startOf('.excluded')).toBeCloseTo(share(at(7, 1)), 2);
    expect(await startOf('.unmeasured')).toBeCloseTo(share(at(10)), 2);
    expect(await section('oslo').locator('polyline').count()).toBe(2);
  });

  it('logs in as status does, and leaves the file alone whenever it fails', async () => {
    const token = 'a-long-and-random-token-for-this-test';
    const hash = createHash('sha256').update(token).digest('hex');
    const users = scratchFile('users', `ann:read-only:$sha256$${hash}\n`);
    const { agent, month } = await startWithLastMonth({ args: ['--users', users] });
    const file = scratchFile('report.html', 'before');
    const anonymous = [...command, '--month', month, '-o', file];
    const whole = [...anonymous, agent.url, '--token-file', scratchFile('token', token)];
    const failures = [
      [[...anonymous, agent.url], 1, 'wants valid credentials'],
      [[...anonymous, `127.0.0.1:${await freePort()}`], 1, 'nothing listens'],
      [['prlimit', '--fsize=4096', ...whole], 1, `cannot write ${file}`],
      [[...whole, '--session', 'rome'], 2, 'rome'],
      [[...whole, '--time-zone', 'Mars/Olympus'], 2, 'is not a zone'],
      [[...whole, '--since', '1d'], 2, 'cannot be used with'],
      [[...whole, '--format', 'pdf'], 2, 'html, csv, json'],
    ] as const;
    await Promise.all(
      failures.map(async ([line, code, why]) =>
        expect(await run([...line])).toMatchObject({ code, stderr: expect.stringContaining(why) }),
      ),
    );
    expect(readFileSync(file, 'utf8')).toBe('before');
    expect(readdirSync(dirname(file))).toEqual(['report.html']);
    await succeed(whole);
    expect(readFileSync(file, 'utf8')).toMatch(/^<!doctype html>[^]*<\/html>\n$/);
  });

  it("begins each month of 2023 where Python's zoneinfo does", async () => {
    const zones = [
      'Europe/Dublin',
      'America/Asuncion',
      'America/St_Johns',
      'Australia/Lord_Howe',
      'Pacific/Chatham',
      'Africa/Cairo',
    ];
    const months = zones.flatMap((zone) => Array.from({ length: 12 }, (_, n) => [zone, n + 1]));
    const theirs = await python(
      `import datetime, json, sys, zoneinfo
print([int(datetime.datetime(2023, month, 1, tzinfo=zoneinfo.ZoneInfo(zone)).timestamp()) for zone, month in json.load(sys.stdin)])`,
      JSON.stringify(months),
    );
    const ours = months.map(([zone, number]) => {
      const month = `2023-${String(number).padStart(2, '0')}`;
      return askedPeriod({ month }, new TimeZone(zone), Date.now()).sinceMs / 1000;
    });
    expect(ours).toEqual(theirs);
  });
});
