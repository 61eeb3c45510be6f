import type {
  AgentConfig,
  AgentState,
  AgentSystemState,
  RootConfig,
} from '../model/generated/types.js';
import type { KindView, ViewedSession } from '../model/kind-view.js';
import { kindViews } from './generated/kind-views.js';
import { outcomeOf, resultFields, titleOf, type SessionRow } from './session-row.js';

/** Everything that the page and `twamp-agent status` show of one agent. */
export interface Overview {
  system: AgentSystemState;
  /** The rows, in order of their titles. */
  sessions: SessionRow[];
  /** What is wrong besides sessions: a port that is not bound, a look-up that fails. */
  problems: string[];
}

/** Gets a path below /restconf/ as JSON; data that does not exist is `undefined`. */
export type RestconfRead = (path: string) => Promise<unknown>;

const agentRoot = 'twamp-agent:agent';

/** The agent's own state is read with the kinds' nodes, to save a request. */
const systemView: KindView = { root: agentRoot, fields: () => 'system', sessions: () => [] };

export async function readOverview(read: RestconfRead, results = resultFields): Promise<Overview> {
  const views = [systemView, ...kindViews];
  const tree = await readTree(read, views, results);
  const agent: (AgentConfig & AgentState) | undefined = tree[agentRoot];
  const byText = new Intl.Collator('en', { numeric: true });
  const sessions = views
    .flatMap((view) => view.sessions(tree).flatMap(rowsOf))
    .sort((a, b) => byText.compare(titleOf(a), titleOf(b)) || byText.compare(a.peer, b.peer));
  const problems = views.flatMap((view) => view.problems?.(tree) ?? []);
  return { system: agent?.system ?? {}, sessions, problems };
}

/** One request for each top-level container. */
async function readTree(
  read: RestconfRead,
  views: readonly KindView[],
  results: string,
): Promise<RootConfig> {
  const replies = [...new Set(views.map(({ root }) => root))].map((root) => {
    const fields = views.flatMap((view) => (view.root === root ? view.fields(results) : []));
    return read(`data/${root}?fields=${encodeURIComponent(fields.join(';'))}`);
  });
  return Object.assign({}, ...(await Promise.all(replies))) as RootConfig;
}

/** A session is one row, or a row for each of its member links. */
function rowsOf(session: ViewedSession): SessionRow[] {
  const { name, protocol, peer, pathPrefix, results, links, peerOf, isOneWay } = session;
  const common = {
    name,
    ...(peerOf && { member: peerOf.member, node: peerOf.node }),
    protocol,
    peer,
  };
  const display = { isOneWay, groupNoun: peerOf?.noun };
  if (!links) {
    return [{ ...common, resource: `data/${pathPrefix}results`, ...outcomeOf(results), display }];
  }
  return [...links].map((link) => ({
    ...common,
    member: link.name,
    isLink: true,
    resource: `data/${pathPrefix}member=${encodeURIComponent(link.name)}/results`,
    ...outcomeOf(link.results),
    display,
  }));
}

/** What `status --json` prints. */
export const exportedOverview = ({ system, sessions, problems }: Overview): object => ({
  system,
  sessions: sessions.map((row) => ({ ...row, display: undefined })),
  problems,
});

export const describeSystem = (system: AgentSystemState): string =>
  [
    `twamp-agent ${system.version}`,
    `${system['socket-driver'] === 'native' ? 'kernel' : 'user-space'} timestamps`,
    `clock ${system.clock?.synchronized ? '' : 'not '}synchronised`,
  ].join(' · ');
