import { InvalidArgumentError, Option, type Command } from 'commander';
import { hostPort, integer, seconds } from '../common/arguments.js';
import { keepHeapSmall } from './heap.js';
import type { ListenAddress } from './http.js';
import type { ServeFlags } from './run.js';

export function addServe(program: Command, packageRoot: URL): void {
  const serve = program
    .command('serve')
    .summary('run an agent')
    .description(
      'Run an agent, with RESTCONF, /metrics and a status page. ' +
        'It opens no measurement port until it is configured.',
    )
    .action(async (flags: ServeFlags) => {
      keepHeapSmall();
      const { runServe } = await import('./run.js');
      await runServe(flags, packageRoot);
    });
  for (const option of serveOptions()) serve.addOption(withEnvironmentVariable(option));
}

const serveOptions = (): Option[] => [
  new Option('--config <file>', 'a JSON, YAML or XML configuration, followed as it changes'),
  new Option('--state-dir <dir>', 'keep configuration and history here, not just in memory'),
  new Option('--key-dir <dir>', 'the folder in which RESTCONF edits may name a secret-key-file'),
  new Option('--listen <host:port>', 'where to serve everything; port 0 takes a free one')
    .argParser(listenAddress)
    .default({ host: '127.0.0.1', port: 8080 }, '127.0.0.1:8080'),
  new Option(
    '--metrics-listen <host:port>',
    'a further plain port with only /metrics, /healthz, /readyz and /identity',
  ).argParser(listenAddress),
  new Option('--tls-cert <file>', 'serve TLS with this PEM certificate chain'),
  new Option('--tls-key <file>', "the certificate's private key"),
  new Option('--tls-client-ca <file>', 'admit clients with a certificate from this authority'),
  new Option('--users <file>', 'admit the users in this file, which `passwd` makes'),
  new Option('--insecure', 'listen beyond loopback without TLS or credentials'),
  new Option('--node-name <name>', "this agent's name in a mesh; by default the host name"),
  new Option('--drain <seconds>', 'with a mesh, how long to go on reflecting after SIGTERM')
    .argParser(seconds)
    .default(10),
  new Option('--engine-threads <count>', 'threads that send and answer test packets')
    .argParser(integer(1, 64))
    .default(1),
  new Option('--log-level <level>', 'the least that is logged')
    .choices(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'])
    .default('info'),
];

/**
 * Lets TWAMP_AGENT_NAME stand for the flag --name. Commander takes any variable that is set, even
 * `TWAMP_AGENT_INSECURE=false`, so a variable that is empty or not true is first removed.
 */
function withEnvironmentVariable(option: Option): Option {
  const name = `TWAMP_AGENT_${option.name().toUpperCase().replaceAll('-', '_')}`;
  const value = process.env[name] ?? '';
  const isSet = option.isBoolean() ? /^(1|true|yes|on)$/i.test(value) : value !== '';
  if (!isSet) delete process.env[name];
  return option.env(name);
}

function listenAddress(text: string): ListenAddress {
  const { host, port } = hostPort(text);
  if (port !== undefined) return { host, port };
  throw new InvalidArgumentError('Expected HOST:PORT, or :PORT for every address.');
}
