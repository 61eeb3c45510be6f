import { has } from './machine.js';
import { killAll } from './processes.js';

/**
 * @typedef {object} Benchmark
 * @property {string} name
 * @property {string} about
 * @property {number} [rounds] 5 unless given.
 * @property {number} [timeoutSeconds] The seconds after which a turn has failed; 60 unless given.
 * @property {Record<string, Contender>} contenders Subjects and baselines alike, by name.
 * @property {import('./table.js').Row[]} rows
 *
 * @typedef {object} Contender
 * @property {string[]} [needs] Programs on PATH, or `root`, without which it is skipped.
 * @property {(options: {short: boolean}) => Promise<Record<string, number>>} turn Starts what it
 *   needs and returns its figures. The programs that it started are then killed.
 */

/** Gives each contender a turn in each round, so that changes in the host affect all alike. */
export async function playRounds(benchmark, { short, rounds }) {
  const count = rounds ?? (short ? 1 : (benchmark.rounds ?? 5));
  const players = Object.entries(benchmark.contenders).map(([name, { needs = [], turn }]) => {
    const lacking = needs.find((need) => !has(need));
    if (lacking) console.error(`${benchmark.name}: skipping ${name}, which needs ${lacking}`);
    return { name, turn, lacking, hasFailed: false, turns: [] };
  });
  for (let round = 1; round <= count; round++) {
    for (const player of round % 2 === 1 ? players : players.toReversed()) {
      if (player.lacking || player.hasFailed) continue;
      const outcome = await play(player, { short }, benchmark.timeoutSeconds ?? 60);
      console.error(`${benchmark.name} ${round}/${count}, ${player.name}: ${outcome}`);
    }
  }
  return new Map(players.map((player) => [player.name, player]));
}

async function play(player, options, timeoutSeconds) {
  let timer;
  const overdue = new Promise((_, reject) => {
    timer = setTimeout(
      reject,
      timeoutSeconds * 1000,
      new Error(`no result in ${timeoutSeconds} s`),
    );
  });
  try {
    const figures = await Promise.race([player.turn(options), overdue]);
    player.turns.push(figures);
    return Object.entries(figures)
      .map(([name, value]) => `${name} ${Number(value.toPrecision(4))}`)
      .join(', ');
  } catch (error) {
    player.hasFailed = true;
    return `failed: ${error.message}`;
  } finally {
    clearTimeout(timer);
    await killAll();
  }
}
