// `npm run bench`: runs the benchmarks and prints one table. docs/performance.md has the method.
import { Command, InvalidArgumentError } from 'commander';
import { describeMachine, obstacle } from './frame/machine.js';
import { playRounds } from './frame/rounds.js';
import { judge, renderTable } from './frame/table.js';
import { benchmarks as packets } from './packets/index.js';
import { benchmarks as scale } from './scale/index.js';

const benchmarks = [...packets, ...scale];

function wholeNumber(text) {
  if (!/^[1-9]\d?$/.test(text)) throw new InvalidArgumentError('Give a number from 1 to 99.');
  return Number(text);
}

const list = benchmarks.map(({ name, about }) => `  ${name.padEnd(18)}${about}`).join('\n');
const program = new Command('npm run bench --')
  .argument('[benchmark...]', 'those to run; by default all')
  .option('--short', 'one brief round of each: rough figures, and a miss is no failure')
  .option('--rounds <count>', 'how many rounds to take the median of', wholeNumber)
  .addHelpText('after', `\nBenchmarks:\n${list}`)
  .parse();
const { short = false, rounds } = program.opts();

function named(name) {
  const benchmark = benchmarks.find((each) => each.name === name);
  return benchmark ?? program.error(`error: no benchmark is named ${name}. There are:\n${list}`);
}

const chosen = program.args.length > 0 ? program.args.map(named) : benchmarks;
if (obstacle) program.error(`error: ${obstacle}`);

const lines = [];
for (const benchmark of chosen) {
  const played = await playRounds(benchmark, { short, rounds });
  lines.push(...benchmark.rows.map((row) => judge(row, played)));
}
console.log(`\n${describeMachine()}\n\n${renderTable(lines)}`);

const isBad = ({ verdict }) => verdict === 'failed' || (verdict === 'missed' && !short);
process.exitCode = lines.some(isBad) ? 1 : 0;
