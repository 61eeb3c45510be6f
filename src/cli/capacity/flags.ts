import { type Command, InvalidArgumentError } from 'commander';
import { type HostPort, integer, seconds } from '../common/arguments.js';
import { withPeerFlags } from '../common/peer-flags.js';
import type { CapacityFlags } from './run.js';

export function addCapacity(program: Command): void {
  const command = program
    .command('capacity')
    .description('test whether one TCP flow could reach a rate on the path to a host (RFC 8337)')
    .optionsGroup('The target:')
    .requiredOption(
      '--rate <bits>',
      'payload bits a second, such as 2.5M; the test loads the path with it',
      bitRate,
    )
    .requiredOption(
      '--rtt <time>',
      "the round trip of the application's whole path, such as 50ms",
      secondsWithUnit,
    )
    .option('--mtu <octets>', 'the size of its IP packets', integer(576, 65_000), 1500)
    .option(
      '--header-overhead <octets>',
      'IP and TCP headers in each (default: 64)',
      integer(0, 256),
    );
  withPeerFlags(command)
    .optionsGroup('The test:')
    .option('--derate <share>', 'send this share of a window in each burst (default: 1)', share)
    .option(
      '--loss-share <share>',
      "this path's share of the loss budget, such as 40% (default: 1)",
      share,
    )
    .option('--alpha <share>', 'the accepted chance of a wrong fail (default: 0.05)', share)
    .option('--beta <share>', 'the accepted chance of a wrong pass (default: 0.05)', share)
    .option(
      '--min-duration <seconds>',
      'how long the paced test and the burst test must each send to pass (default: 10)',
      seconds,
    )
    .option('--max-duration <seconds>', 'how long each test may send (default: 30)', seconds)
    .option('--json', 'print one JSON object')
    .optionsGroup('Options:')
    .action(async (target: HostPort, flags: CapacityFlags) => {
      const { runCapacity } = await import('./run.js');
      await runCapacity(target, flags);
    });
}

/** Makes a parser for a number with a unit. The result is in the unit whose factor is 1. */
const quantity = (factors: Record<string, number>, expected: string) => (text: string) => {
  const [, number, unit = ''] = /^(\d+\.?\d*|\.\d+) ?(.*)$/.exec(text) ?? [];
  const value = Number(number) * (new Map(Object.entries(factors)).get(unit) ?? NaN);
  if (value > 0) return value;
  throw new InvalidArgumentError(`Expected ${expected}.`);
};

const prefixedRate = quantity(
  { '': 1, k: 1e3, K: 1e3, m: 1e6, M: 1e6, g: 1e9, G: 1e9 },
  'bits a second, such as 2.5M or 800k',
);
const bitRate = (text: string): number => prefixedRate(text.replace(/(bps|b\/s|bit(\/s)?)$/, ''));
const secondsWithUnit = quantity(
  { '': 1, s: 1, ms: 1e-3, us: 1e-6, µs: 1e-6 },
  'a time, such as 50ms or 0.05',
);
const share = quantity({ '': 1, '%': 0.01 }, 'a share, such as 0.4 or 40%');
