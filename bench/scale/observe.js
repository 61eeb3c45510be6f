// What a benchmark learns of a running agent, from outside.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { cpuSeconds } from '../frame/processes.js';
import { sessionName } from './loads.js';

/** The most that a process has ever had resident, in millions of bytes. */
export function peakMegabytes(pid) {
  const [, kibibytes] = readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmHWM:\s*(\d+)/);
  return (kibibytes * 1024) / 1e6;
}

/** Returns a function that gives the percentage of a core that a process has taken since. */
export function meterCpu(pid) {
  const [used, began] = [cpuSeconds(pid), performance.now()];
  return () => (100_000 * (cpuSeconds(pid) - used)) / (performance.now() - began);
}

/** The body as it came, since unpacking it now would take time from the agents. */
async function download(url, headers) {
  const [response] = await once(get(url, { headers }), 'response');
  if (response.statusCode !== 200) throw new Error(`${url} gave ${response.statusCode}`);
  return buffer(response);
}

export const readAll = ({ url }) => download(`${url}/restconf/data`);

/** Compressed, as Prometheus asks for it. */
export const scrape = ({ url }) => download(`${url}/metrics`, { 'accept-encoding': 'gzip' });

/** Returns a function that sums the series of one name in a scrape, of which there must be some. */
export function totalsOf(scraped) {
  const text = gunzipSync(scraped).toString();
  return (name) => {
    const values = [...text.matchAll(new RegExp(`^${name}(?:{.*})? (\\S+)$`, 'gm'))];
    if (values.length === 0) throw new Error(`the scrape has no ${name}`);
    return values.reduce((sum, [, value]) => sum + Number(value), 0);
  };
}

export const troubleIn = (total) => ({
  lost: total('twamp_packets_lost_total') + total('twamp_packets_host_dropped_total'),
  skipped: total('twamp_packets_skipped_total'),
});

/** Sessions start in order, so this waits for the last, and says whether it came in time. */
export async function untilAll(status, agent, { list, results }, count, seconds = Infinity) {
  const deadline = performance.now() + seconds * 1000;
  const path = `${list}=${sessionName(count - 1)}/${results}?fields=status;last-error`;
  for (; performance.now() < deadline; await sleep(20)) {
    const now = await agent.get(path).catch(unlessAbsent);
    if (now?.status === status) return true;
    if (now?.status === 'failed') throw new Error(now['last-error']);
  }
  return false;
}

function unlessAbsent(error) {
  if (!error.message.includes('gave 404')) throw error;
}

/** Asks for /healthz again and again. The returned function stops, and gives the longest wait. */
export function watchHealth({ url }) {
  let isWatching = true;
  let longestMs = 0;
  const watching = (async () => {
    while (isWatching) {
      const asked = performance.now();
      await download(`${url}/healthz`);
      longestMs = Math.max(longestMs, performance.now() - asked);
      await sleep(20);
    }
  })();
  // A failure is reported when the watch is stopped.
  watching.catch(() => {});
  return async () => {
    isWatching = false;
    await watching;
    return longestMs;
  };
}
