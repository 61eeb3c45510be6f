import { exportedOverview, readOverview } from '../../web/overview.js';
import { earlierResultFields } from '../../web/session-row.js';
import { connect, OlderAgentError } from '../common/agent-client.js';
import type { AgentAccess } from '../common/agent-flags.js';
import { printableJson } from '../common/printable.js';
import { statusTable } from './table.js';

export async function printStatus(
  url: string,
  options: AgentAccess & { json?: boolean },
): Promise<void> {
  const { read } = await connect(url, options);
  const overview = await readOverview(read).catch((error: unknown) => {
    if (error instanceof OlderAgentError) return readOverview(read, earlierResultFields);
    throw error;
  });
  const isColoured = process.stdout.isTTY && process.stdout.hasColors();
  console.log(
    options.json ? printableJson(exportedOverview(overview)) : statusTable(overview, isColoured),
  );
}
