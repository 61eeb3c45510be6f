import { median } from '../frame/statistics.js';
import { startResponder } from './peers.js';
import { startPing } from './senders.js';

const contender = (protocol) => ({
  async turn({ short }) {
    const { ports } = await startResponder();
    const ping = startPing(protocol, ports[protocol], { count: short ? 15 : 40, spacing: 0.1 });
    return { median: median((await ping.packets()).map((each) => each['round-trip'])) * 1e6 };
  },
});

export const idlePing = {
  name: 'idle-ping',
  about: 'the round trip that ping reports at its default spacing, without follow-up',
  rounds: 3,
  contenders: { TWAMP: contender('twamp'), Light: contender('twamp-light') },
  rows: ['TWAMP', 'Light'].map((subject) => ({
    title: `Median round trip, ${subject}, 0.1 s spacing`,
    figure: 'median',
    unit: 'µs',
    subject,
    atMost: 20,
  })),
};
