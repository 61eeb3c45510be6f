import { existsSync, readFileSync } from 'node:fs';
import { cpus, release } from 'node:os';
import { delimiter, join } from 'node:path';

const isOnPath = (program) =>
  process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));

/** Whether this is a program on PATH, or is `root` and that is who we are. */
export const has = (need) => (need === 'root' ? process.getuid() === 0 : isOnPath(need));

function allowedCores() {
  if (process.platform !== 'linux') return [];
  const [, list] = readFileSync('/proc/self/status', 'utf8').match(/Cpus_allowed_list:\s*(\S+)/);
  return list.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

const [near, far] = allowedCores();

/** Whatever sends runs on `near`, and whatever answers on `far`. `taskset` can choose them. */
export const cores = { near, far };

/** Why no benchmark can run here, if none can. */
export const obstacle =
  far === undefined || !isOnPath('taskset')
    ? 'the benchmarks need Linux, taskset and two cores'
    : undefined;

/** All processor time so far, and the part of it that a hypervisor gave to other machines. */
function ticks() {
  const counts = readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).slice(1).map(Number);
  return { all: counts.reduce((sum, count) => sum + count), stolen: counts[7] };
}

const atStart = obstacle ? undefined : ticks();

function stolenPercent() {
  const { all, stolen } = ticks();
  return ((100 * (stolen - atStart.stolen)) / (all - atStart.all)).toFixed(1);
}

export const describeMachine = () =>
  `${cpus()[0].model}, cores ${near} and ${far} of ${cpus().length}, ` +
  `Linux ${release()}, Node ${process.version}, ${stolenPercent()}% of the time stolen`;
