import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { restconfLimits } from '../../src/restconf/common/limits.js';
import { agentXmlns, data, startRestconf } from '../support/restconf.js';

const stream = '/restconf/streams/NETCONF/json';
const time = new Date('2026-02-03T04:05:06.007Z');

/** The data of the events so far. */
function eventsOf(response) {
  let text = '';
  response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
  return () => [...text.matchAll(/^data: (.*)\n\n/gm)].map(([, event]) => event);
}

test('the advertised locations deliver each notification as one event', async () => {
  const { get, open, datastore, url } = await startRestconf();
  async function listen(encoding) {
    const access = `restconf-state/streams/stream=NETCONF/access=${encoding}/location`;
    const [location] = Object.values(
      (await get(`${data}/ietf-restconf-monitoring:${access}`)).body,
    );
    const response = await open('GET', location.slice(url.length), undefined, {
      accept: 'text/event-stream',
    });
    expect(response.headers['content-type']).toBe('text/event-stream');
    return eventsOf(response);
  }
  const [inJson, inXml] = [await listen('json'), await listen('xml')];
  const body = { name: 'a\n\ndata: <b>', status: 'running' };
  datastore.notify('status-change', body, time);

  await expect
    .poll(() => inJson().map((event) => JSON.parse(event)))
    .toEqual([
      {
        'ietf-restconf:notification': {
          eventTime: time.toISOString(),
          'twamp-agent:status-change': body,
        },
      },
    ]);
  await expect
    .poll(inXml)
    .toEqual([
      '<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">' +
        `<eventTime>${time.toISOString()}</eventTime><status-change ${agentXmlns}>` +
        '<name>a&#10;&#10;data: &lt;b&gt;</name><status>running</status></status-change></notification>',
    ]);
});

test('a reader that stalls is cut off, and one that keeps up misses nothing', async () => {
  const { open, datastore, logs } = await startRestconf();
  await open('GET', stream);
  const healthy = await open('GET', stream);
  let received = 0;
  healthy
    .setEncoding('latin1')
    .on('data', (chunk) => (received += chunk.split('data: ').length - 1));
  const isCutOff = () => logs.some(({ msg }) => msg.includes('slow reader'));

  let sent = 0;
  while (!isCutOff() && sent < 2000) {
    datastore.notify('status-change', { name: 'x'.repeat(60_000) });
    sent++;
    while (received < sent) await setImmediate();
  }
  expect(logs.filter(({ msg }) => msg.includes('slow reader'))).toHaveLength(1);
  expect(sent * 60_000).toBeLessThan(4 * restconfLimits.eventBacklogBytes);
});

test('readers are limited in number, and the last to leave ends the subscription', async () => {
  const { open, get, datastore } = await startRestconf();
  const readers = await Promise.all(
    Array.from({ length: restconfLimits.streamReaders }, () => open('GET', stream)),
  );
  expect((await get(stream)).error['error-tag']).toBe('resource-denied');
  expect(datastore.listeners.size).toBe(1);
  for (const reader of readers) reader.destroy();
  await expect.poll(() => datastore.listeners.size).toBe(0);
});

test('replay, filters and other media types are refused, and HEAD does not subscribe', async () => {
  const { get, request, datastore } = await startRestconf();
  expect((await get(`${stream}?start-time=2026-01-01T00:00:00Z`)).status).toBe(400);
  expect((await get(`${stream}?filter=/x`)).status).toBe(400);
  expect((await get(stream, { accept: 'application/json' })).status).toBe(406);
  expect((await request('HEAD', stream)).status).toBe(200);
  expect(datastore.listeners.size).toBe(0);
});

test('an open stream does not hold up a stop', async () => {
  const { open, app, datastore } = await startRestconf();
  await open('GET', stream);
  await app.close();
  await expect.poll(() => datastore.listeners.size).toBe(0);
});
