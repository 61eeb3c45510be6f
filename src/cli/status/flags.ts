import { type Command, Option } from 'commander';
import type { StatusOptions } from './client.js';

const defaultUrl = 'http://127.0.0.1:8080';

export function addStatus(program: Command): void {
  program
    .command('status')
    .summary("show a running agent's sessions")
    .description("Show a running agent's sessions, the worst first.")
    .argument('[url]', `the agent's API (default: ${defaultUrl}, env: TWAMP_AGENT_URL)`)
    .option('--user <name>', 'log in as this user; the password is asked for, or in --token-file')
    .addOption(
      new Option('--token-file <file>', 'a file that holds a token').env('TWAMP_AGENT_TOKEN_FILE'),
    )
    .addOption(
      new Option('--tls-ca <file>', "the authority of the agent's certificate").env(
        'TWAMP_AGENT_TLS_CA',
      ),
    )
    .option('--tls-cert <file>', 'a client certificate')
    .option('--tls-key <file>', "that certificate's private key")
    .option('--json', 'print one JSON object; loss is in percent and delay in seconds')
    .action((url: string | undefined, options: StatusOptions) =>
      printStatus(url ?? process.env.TWAMP_AGENT_URL ?? defaultUrl, options),
    );
}

async function printStatus(url: string, options: StatusOptions): Promise<void> {
  const { connect } = await import('./client.js');
  const { statusTable } = await import('./table.js');
  const { exportedOverview, readOverview } = await import('../../web/overview.js');
  const overview = await readOverview(await connect(url, options));
  const isColoured = process.stdout.isTTY && process.stdout.hasColors();
  console.log(
    options.json
      ? JSON.stringify(exportedOverview(overview), null, 2)
      : statusTable(overview, isColoured),
  );
}
