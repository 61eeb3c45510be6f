import type { Command } from 'commander';
import { addAgentFlags, agentUrlOf, type AgentAccess } from '../common/agent-flags.js';

export function addStatus(program: Command): void {
  const command = program
    .command('status')
    .summary("show a running agent's sessions")
    .description("Show a running agent's sessions, the worst first.");
  addAgentFlags(command)
    .option('--json', 'print one JSON object; loss is in percent and times are in seconds')
    .action(async (url: string | undefined, options: AgentAccess & { json?: boolean }) => {
      const { printStatus } = await import('./run.js');
      await printStatus(agentUrlOf(url), options);
    });
}
