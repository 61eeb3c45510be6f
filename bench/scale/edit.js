import { median } from '../frame/statistics.js';
import { atRate, prepareLoad, sessionName, startSender } from './loads.js';
import { untilAll } from './observe.js';
import { bySize } from './sizes.js';

const [warmUps, repeats] = [20, 60];

/**
 * From request to answer, by which time the edit is on disk, while the sessions run.
 * They send seldom, or the edit would queue behind their packets.
 */
async function timeEdits(kind, count) {
  const { config } = await prepareLoad(kind, count, atRate(0.05));
  const agent = await startSender(config);
  await untilAll('running', agent, kind, count);
  const times = { change: [], remove: [], add: [] };
  for (let round = 0; round < warmUps + repeats; round++) {
    const name = sessionName(Math.floor((count * round) / (warmUps + repeats)));
    const path = `${kind.list}=${name}`;
    const [entry] = await agent.get(`${path}?content=config`);
    const body = (leaves) => ({ [kind.entry]: [{ name, ...leaves }] });
    const edits = {
      change: ['PATCH', body({ 'periodic-interval': '25' })],
      remove: ['DELETE'],
      add: ['PUT', body(entry)],
    };
    for (const [what, [method, document]] of Object.entries(edits)) {
      const began = performance.now();
      await agent.request(method, `/restconf/data/${path}`, document);
      if (round >= warmUps) times[what].push(performance.now() - began);
    }
  }
  return { change: median(times.change), remove: median(times.remove), add: median(times.add) };
}

const { contenders, rows } = bySize(100, timeEdits);

export const edit = {
  name: 'edit',
  about: 'one durable edit among 10,000 running sessions, and among 100',
  rounds: 3,
  timeoutSeconds: 120,
  contenders,
  rows: rows((kind, sizes) =>
    ['change', 'add', 'remove'].map((figure) => ({
      title: `One durable edit among 10,000 ${kind} sessions: ${figure} one`,
      figure,
      unit: 'ms',
      atMost: 3,
      ...sizes,
    })),
  ),
};
