// The argument and flags of every command that reads a running agent.
import { type Command, Option } from 'commander';

export interface AgentAccess {
  user?: string;
  tokenFile?: string;
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
}

const defaultUrl = 'http://127.0.0.1:8080';

export const agentUrlOf = (argument: string | undefined): string =>
  argument ?? process.env.TWAMP_AGENT_URL ?? defaultUrl;

export const addAgentFlags = (command: Command): Command =>
  command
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
    .option('--tls-key <file>', "that certificate's private key");
