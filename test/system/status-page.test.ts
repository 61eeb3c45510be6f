import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort, paths, startAgent } from '../support/agent.js';
import { openPage } from '../support/browser.js';
import { startWithLastMonth } from '../support/sample-month.js';
import { scratchFile } from '../support/scratch.js';
import { markup, startShowcase } from '../support/showcase.js';
import { lacks } from '../support/tools.js';

async function open(url: string, options?) {
  const opened = await openPage(url, options);
  const { page } = opened;
  const text = (selector: string) => expect.poll(() => page.locator(selector).innerText());
  const titles = () => expect.poll(() => page.locator('#rows .title strong').allTextContents());
  const row = (title: string) =>
    expect.poll(() =>
      page.getByRole('row').filter({ hasText: title }).allInnerTexts().then(String),
    );
  return { ...opened, text, titles, row };
}

const byHealth = ['silent', markup, 'full', 'ring / 127.0.0.2', 'ring / 127.0.0.3', 'off'];

describe.skipIf(lacks('chromium'))('the status page', () => {
  it('lists every kind of session, worst first, with the reason for what is down', async () => {
    const agent = await startShowcase();
    const { titles, row, text, page, errors, requests } = await open(agent.url);
    await titles().toEqual(byHealth);
    await row('silent').toContain(
      (await agent.results(paths.lightSession('silent')))['last-error'],
    );
    await row('ring / 127.0.0.2').toMatch(/running[^]*0%[^]*\d [µm]s/);
    await text('#filters').toMatch(/6\s+all\s+1\s+down\s+0\s+degraded\s+4\s+healthy\s+1\s+idle/);
    expect(await page.title()).toBe('1 down · probe-1');
    expect(errors).toEqual([]);
    expect(requests.filter((url) => !url.startsWith(agent.url))).toEqual([]);
  });

  it('shows a name that is HTML as text, with its charts from history, and links to it', async () => {
    const agent = await startShowcase();
    const { page, text, errors } = await open(agent.url);
    await page.getByRole('row').filter({ hasText: markup }).click();
    await text('#title').toBe(markup);
    await text('#delay-chart').toMatch(/median\s*[\d.]+ [µm]s/);
    await text('#figures').toMatch(/Median delay\s+[\d.]+ [µm]s/);
    await page.reload();
    await text('#title').toBe(markup);
    expect(await page.locator('main img').count()).toBe(0);
    expect(errors).toEqual([]);
  });

  it('follows the event stream without reading the sessions again', async () => {
    const agent = await startShowcase();
    const { page, text, row } = await open(agent.url);
    await text('#contact').toBe('live');
    // From here on a read of the sessions never returns.
    await page.route(/\?fields=/, () => {});
    await agent.invoke('stop-session', { name: 'full' });
    await row('full').toMatch(/stopped[^]*stop-session/);
    await agent.patch(paths.reflector('own'), {
      'twamp-agent:reflector': [{ name: 'own', enabled: false }],
    });
    await row(markup).toContain('no replies');
    await text('#events').toMatch(/full\s+Stopped/);
  });

  it('goes on by reading when it cannot have the event stream', async () => {
    const agent = await startShowcase();
    const { page, text, row } = await open(agent.url);
    await page.route(/streams/, (route) => route.abort());
    await page.reload();
    await text('#contact').toBe('polling');
    await agent.invoke('stop-session', { name: 'full' });
    await row('full').toContain('stopped');
    await page.unrouteAll();
    await text('#contact').toBe('live');
  });

  it('notices sessions that come and go', async () => {
    const agent = await startShowcase();
    const { titles } = await open(agent.url);
    await titles().toEqual(byHealth);
    await agent.put(paths.lightSession('new'), { 'twamp-agent:session': [agent.session('new')] });
    await agent.delete(paths.lightSession('off'));
    await titles().toEqual(byHealth.toSpliced(3, 0, 'new').slice(0, -1));
  });

  it('sorts, filters and searches by keyboard alone', async () => {
    const { page, titles, text } = await open((await startShowcase()).url);
    await titles().toEqual(byHealth);
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await page.locator('#theme').focus();
    await press('Tab', 'Tab', 'Enter');
    await titles().toEqual(['silent']);
    await press('Shift+Tab', 'Space', '/', ...'RING .3');
    await titles().toEqual(['ring / 127.0.0.3']);
    await press('Enter', 'ArrowDown');
    await text('#title').toBe('ring / 127.0.0.3');
    await press('/', 'Escape', 'Shift+Tab', 'ArrowLeft');
    await text('#title').toBe('ring / 127.0.0.2');
    await press('Tab', 'Tab', 'Tab', 'Tab', 'Enter', 'Enter');
    await titles().toEqual([
      'silent',
      'ring / 127.0.0.3',
      'ring / 127.0.0.2',
      'off',
      'full',
      markup,
    ]);
  });

  it('is dark where the system is, and remembers the other choice', async () => {
    const { page, text } = await open((await startAgent()).url, { colorScheme: 'dark' });
    const isDark = () =>
      page.evaluate(() => parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 64);
    await text('#no-rows').toContain('No session is configured');
    expect(await isDark()).toBe(true);
    await page.getByRole('button', { name: 'Switch to the light theme' }).click();
    await page.reload();
    expect(await isDark()).toBe(false);
  });

  it('says when the agent is gone, and carries on when it is back', async () => {
    const args = ['--listen', `127.0.0.1:${await freePort()}`];
    const agent = await startAgent({ args });
    const { text } = await open(agent.url);
    await text('#contact').toBe('live');
    await agent.kill();
    await text('#problems').toContain('The agent does not answer');
    await startAgent({ args: [...args, '--node-name', 'again'] });
    await text('#node').toBe('again');
    await text('#contact').toBe('live');
  });

  it("is behind the API's credentials, and whole for a read-only user", async () => {
    const token = 'a-long-and-random-token-for-this-test';
    const users = scratchFile(
      'users',
      `ann:read-only:$sha256$${createHash('sha256').update(token).digest('hex')}\n`,
    );
    const agent = await startShowcase({
      args: ['--users', users],
      headers: { authorization: `Bearer ${token}` },
    });
    for (const path of ['/', '/assets/main.js']) {
      expect((await fetch(agent.url + path)).status).toBe(401);
    }
    const { text } = await open(`${agent.url}/#session=ring&member=127.0.0.2`, {
      httpCredentials: { username: 'ann', password: token },
    });
    await text('#delay-chart').toMatch(/median\s*[\d.]+ [µm]s/);
    await text('#contact').toBe('live');
  });

  it("says why a peer's delays are discarded, and shows the egress queue", async () => {
    // RFC 8762 section 4.3.1, with a Timestamp that is 5 s before the Receive Timestamp.
    const reflector = createSocket('udp4', (probe, { address, port }) => {
      const reply = Buffer.from(probe);
      probe.copy(reply, 16, 4, 12);
      probe.copy(reply, 24, 0, 14);
      reply.writeUInt32BE(probe.readUInt32BE(4) - 5, 4);
      reflector.send(reply, port, address);
    }).bind(0, '127.0.0.1');
    onTestFinished(() => void reflector.close());
    await once(reflector, 'listening');
    const agent = await startShowcase();
    const session = agent.session('odd', { 'reflector-udp-port': reflector.address().port });
    await agent.put(paths.lightSession('odd'), { 'twamp-agent:session': [session] });
    const { row, text } = await open(`${agent.url}/#session=odd`);
    await row('odd').toContain('bad timestamps');
    const { total } = await agent.results(paths.lightSession('odd'));
    await text('#reason').toContain(total['discarded-delay-reason'].slice(0, 20));
    await text('#figures').toMatch(/Egress queue\s+–\s+[\d.]+ [µm]s/);
  });

  it('shows any stored range, with its outages in the strips and among the events', async () => {
    const { agent, month } = await startWithLastMonth();
    const { page, row, text, errors } = await open(agent.url, { timezoneId: 'Asia/Kolkata' });
    const choose = async (since: string, until: string) => {
      await page.getByLabel('From').fill(`${month}-${since}`);
      await page.getByLabel('Until').fill(`${month}-${until}`);
      await page.getByLabel('Until').press('Enter');
    };
    await page.getByRole('button', { name: 'Custom' }).click();
    await choose('12T05:30', '02T05:30');
    await text('#range-fault').toBe('The end must be after the start.');
    await choose('02T05:30', '12T05:30');
    await row('lyon').toContain('2 min unavailable');
    expect(await page.getByLabel('From').isVisible()).toBe(false);
    expect(decodeURIComponent(page.url())).toContain(`since=${month}-02T00:00:00Z`);

    await page.reload();
    await row('oslo').toContain('30 s unavailable');
    await row('new').toContain('not measured');
    const states = (name: string) =>
      page
        .getByRole('row')
        .filter({ hasText: name })
        .locator('rect:not(.tip)')
        .evaluateAll((rects) =>
          [...new Set(rects.map((rect) => rect.getAttribute('class')))].sort(),
        );
    expect(await states('oslo')).toEqual(['available', 'excluded', 'unavailable', 'unmeasured']);
    expect(await states('new')).toEqual(['unmeasured']);
    await text('#events').toMatch(
      /19:30:00\s+oslo\s+Unavailable for 30 s[^]*07:30:00\s+lyon\s+Unavailable for 2 min on the way out <b>cut/,
    );

    await page.locator('#events').getByText('lyon').click();
    await text('#title').toBe('lyon');
    await text('#custom').toMatch(/07:25 – 07:37$/);
    await text('#times').toMatch(/10 min available\s+2 min unavailable/);
    await row('oslo').toContain('no outage');
    await page.goBack();
    await row('oslo').toContain('30 s unavailable');
    await page.getByRole('row').filter({ hasText: 'oslo' }).click();
    await text('#times').toMatch(/30 s unavailable[^]*1 h maintenance\s+1 d unmeasured/);
    await text('#delay-chart').toMatch(/median\s*[\d.]+ ms/);
    // This agent has no ietf-twamp configuration to read.
    expect(errors.filter((error) => !error.includes('404'))).toEqual([]);
  });

  it('holds ten thousand sessions in a few rows', async () => {
    const session = Array.from({ length: 10_000 }, (_, n) => ({
      name: `s${n}`,
      reflector: '127.0.0.1',
      enabled: false,
    }));
    const agent = await startAgent({ config: { 'twamp-agent:agent': { light: { session } } } });
    const { page, titles, text, row, requests } = await open(agent.url);
    await text('#filters').toMatch(/^10,000\s+all/);
    await page.getByRole('grid').press('End');
    await text('#title').toBe('s9999');
    await titles().toContain('s9999');
    expect(await page.getByRole('row').count()).toBeLessThan(40);
    await row('s9999').toContain('not measured');
    expect(requests.filter((url) => url.endsWith('get-report')).length).toBeLessThan(100);
    await page.getByRole('searchbox').fill('s4321');
    await titles().toEqual(['s4321']);
  });
});
