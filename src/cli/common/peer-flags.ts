// The flags with which ping and capacity name the far end.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { hostPort, type HostPort } from './arguments.js';

export interface PeerFlags {
  light?: boolean;
  stamp?: boolean;
  /** A flag of ping only. */
  oneWay?: boolean;
  stateful?: boolean;
  ipv4?: boolean;
  ipv6?: boolean;
  source?: string;
  dscp: number;
  mode?: 'open' | 'authenticated' | 'encrypted' | 'mixed';
  keyId?: string;
  keyFile?: string;
}

export function withPeerFlags(command: Command): Command {
  return command
    .argument(
      '<host[:port]>',
      'the far host, by name or address; the port is 862 unless given',
      peerHostPort,
    )
    .optionsGroup('The far end (a TWAMP server unless told otherwise):')
    .addOption(new Option('--light', 'a TWAMP Light reflector').conflicts('stamp'))
    .option('--stamp', 'a STAMP reflector')
    .option('--stateful', 'the reflector numbers its replies, which gives loss each way')
    .addOption(new Option('-4, --ipv4', 'use IPv4').conflicts('ipv6'))
    .option('-6, --ipv6', 'use IPv6')
    .option('-S, --source <address>', 'the address to send from')
    .option('-D, --dscp <dscp>', 'a number, or a name such as ef or af41', dscp, 0)
    .addOption(
      new Option('--mode <mode>', 'by default open, or with a key the strongest offered').choices([
        'open',
        'authenticated',
        'encrypted',
        'mixed',
      ]),
    )
    .option('--key-id <id>', 'the name of the shared key')
    .option('--key-file <file>', 'a perfSONAR pass-phrase file, or the pass-phrase alone');
}

function peerHostPort(text: string): HostPort {
  const { host, port } = hostPort(text);
  if (host === '' || port === 0) throw new InvalidArgumentError('Expected HOST or HOST:PORT.');
  return { host, port };
}

/** RFC 2474's class selectors, RFC 2597's AF, RFC 3246's EF, RFC 5865's VA and RFC 8622's LE. */
function dscp(text: string): number {
  const name = text.toLowerCase();
  const [, selector, afClass, afDrop] = /^(?:cs([0-7])|af([1-4])([1-3]))$/.exec(name) ?? [];
  const named = new Map([
    ['none', 0],
    ['default', 0],
    ['df', 0],
    ['be', 0],
    ['le', 1],
    ['va', 44],
    ['ef', 46],
  ]).get(name);
  if (named !== undefined) return named;
  if (selector ?? afClass) return 8 * Number(selector ?? afClass) + 2 * Number(afDrop ?? 0);
  if (/^(\d+|0x[\da-f]+)$/.test(name) && Number(name) <= 63) return Number(name);
  throw new InvalidArgumentError(
    'Expected a number from 0 to 63, or a name such as ef, af41 or cs6.',
  );
}
