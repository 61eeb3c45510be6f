import { type Command, InvalidArgumentError, Option } from 'commander';
import { type HostPort, integer, seconds } from '../common/arguments.js';
import { withPeerFlags } from '../common/peer-flags.js';
import type { PingFlags } from './run.js';

const stampTlvs = ['class-of-service', 'direct-measurement', 'timestamp-information'];

export function addPing(program: Command): void {
  withPeerFlags(
    program
      .command('ping')
      .description('measure loss and delay to a host, with no agent running here'),
  )
    .addOption(owampOnly(new Option('--one-way', 'an OWAMP server, on port 861 unless given')))
    .addOption(
      owampOnly(
        new Option('--direction <way>', "which way OWAMP's packets go (default: both)")
          .choices(['to', 'from', 'both'])
          .implies({ oneWay: true }),
      ),
    )
    .optionsGroup('Packets:')
    .option(
      '-c, --count <count>',
      'how many to send; 0 sends until Ctrl-C',
      integer(0, 2 ** 32 - 1),
      100,
    )
    .option(
      '-i, --interval <seconds>',
      'the time between them (default: 0.1)',
      between(0.00001, 86_400),
    )
    .option('--poisson', 'space them at random, with that mean')
    .option(
      '-s, --padding <octets>',
      'by default, what makes both directions equal in size',
      integer(0, 65_000),
    )
    .option('--random-padding', 'fill the padding with random octets, not zeros')
    .addOption(new Option('--ecn <codepoint>', 'make them ECN-capable').choices(['ect0', 'ect1']))
    .option('--ptp', 'send PTP timestamps (RFC 8186)')
    .optionsGroup('Extensions of full TWAMP:')
    .addOption(
      fullTwampOnly(new Option('--reflect-octets', 'have the padding returned (RFC 6038)')),
    )
    .addOption(
      fullTwampOnly(new Option('--symmetrical-size', 'use one packet size both ways (RFC 6038)')),
    )
    .addOption(
      fullTwampOnly(
        new Option(
          '--test-port <port>',
          'the UDP port to ask for, such as 862 (RFC 8545)',
        ).argParser(integer(1, 65_535)),
      ),
    )
    .optionsGroup('Extensions of STAMP (RFC 8972):')
    .addOption(
      stampOnly(
        new Option('--ssid <number>', 'the session identifier').argParser(integer(1, 65_535)),
      ),
    )
    .addOption(
      stampOnly(
        new Option('--tlv <name>', `add ${stampTlvs.join(', ')}; repeatable`).argParser(
          repeated(oneOf(stampTlvs)),
        ),
      ),
    )
    .option('--no-follow-up', "do not ask for the reflector's kernel send time")
    .optionsGroup('Results:')
    .option(
      '-L, --loss-timeout <seconds>',
      'how long a reply may take (default: 3)',
      between(0.001, 600),
    )
    .option('--assume-synchronized', 'trust both clocks for one-way delay')
    .option(
      '--percentile <rank>',
      'a further rank of delay, such as 99.9; repeatable',
      repeated(between(0.001, 100)),
    )
    .option(
      '--pm-index <entry>',
      'a registered metric (RFC 8912), which sets the stream; repeatable',
      repeated(integer(1, 65_535)),
    )
    .option('--json', 'print the results container as one JSON object')
    .option('--trace <file>', "write each packet's record as JSON Lines")
    .option('-q, --quiet', 'print only the summary')
    .optionsGroup('Options:')
    .action(async (target: HostPort, flags: PingFlags) => {
      const { runPing } = await import('./run.js');
      await runPing(target, flags);
    });
}

const fullTwampOnly = (option: Option): Option =>
  option.conflicts(['light', 'stamp', 'oneWay', 'direction']);
const owampOnly = (option: Option): Option =>
  option.conflicts(['light', 'stamp', 'stateful', 'ecn', 'ptp', 'ssid', 'tlv']);
const stampOnly = (option: Option): Option => option.conflicts('light').implies({ stamp: true });

const between = (min: number, max: number) => (text: string) => {
  const value = seconds(text);
  if (value >= min && value <= max) return value;
  throw new InvalidArgumentError(`Expected a number from ${min} to ${max}.`);
};

const oneOf = (choices: string[]) => (text: string) => {
  if (choices.includes(text)) return text;
  throw new InvalidArgumentError(`Expected one of ${choices.join(', ')}.`);
};

const repeated =
  <Value>(parse: (text: string) => Value) =>
  (text: string, earlier: Value[] = []): Value[] => [...earlier, parse(text)];
