import { cores } from '../frame/machine.js';
import { run } from '../frame/processes.js';
import { median } from '../frame/statistics.js';
import { bare } from './bare.js';
import { eachReflector } from './reflectors.js';

async function medianError({ port, peerPort }, count, spacingMs) {
  const command = [bare('prober'), port, peerPort, count, spacingMs * 1e6];
  const lines = (await run(command, { core: cores.near })).trim().split('\n');
  return median(lines.map(Number)) / 1000;
}

const probe = async (reflector, { short }) => ({
  slow: await medianError(reflector, short ? 9 : 25, 100),
  fast: await medianError(reflector, short ? 300 : 1000, 1),
});

const rows = (spacing, figure) => {
  const title = `Reflector's median timestamp error, ${spacing} spacing`;
  const row = { title, figure, unit: 'µs', subject: 'TWAMP' };
  return [
    { ...row, baseline: 'bare C', atMost: 1.5 },
    { ...row, baseline: 'twampd' },
  ];
};

export const reflectorError = {
  name: 'reflector-error',
  about: "the error of a reflector's timestamps",
  rounds: 3,
  contenders: eachReflector(['TWAMP', 'bare C', 'twampd'], probe),
  rows: [...rows('1 ms', 'fast'), ...rows('0.1 s', 'slow')],
};
