// How a kind shows itself in `twamp-agent status` and on the page. The page runs in a browser, so
// this file and each kind's view.ts import nothing but types and each other.
import type {
  AgentProbeConfig,
  AgentProbeState,
  MemberState,
  ResultsState,
  RootConfig,
} from './generated/types.js';

/** One session as a kind finds it in what was read, or one peer of a session with several. */
export interface ViewedSession {
  readonly name: string;
  readonly protocol: string;
  readonly peer: string;
  /** What leads the names of the session's children in a path below /restconf/data/. */
  readonly pathPrefix: string;
  readonly results: ResultsState | undefined;
  /** Micro sessions: each member link is shown in place of the session. */
  readonly links?: Iterable<MemberState> | undefined;
  /** For a session that has many peers: which peer this is, and what the session is called. */
  readonly peerOf?: { readonly noun: string; readonly member: string; readonly node?: string };
  /** Packets are not returned, so there is no round trip to chart. */
  readonly isOneWay?: boolean;
}

/** Each kind's view.ts exports a KindView as `view`. */
export interface KindView {
  /** The top-level container that holds the kind's nodes. */
  readonly root: keyof RootConfig;
  /**
   * What to read below `root`, as a `fields` expression (RFC 8040 section 4.8.3). `results` is the
   * expression for a session's `results` container, that name included.
   */
  fields(results: string): string;
  /** `tree` holds what the `fields` of all kinds select, state included. */
  sessions(tree: RootConfig): ViewedSession[];
  /** What is wrong besides sessions, as whole messages: a port that is not bound, say. */
  problems?(tree: RootConfig): string[];
}

/** The `pathPrefix` of an entry of a list in twamp-agent:agent, such as `light/session`. */
export const agentEntryPrefix = (list: string, name: string): string =>
  `twamp-agent:agent/${list}=${encodeURIComponent(name)}/`;

/** A message for each entry that has a `last-error`. */
export const lastErrorsOf = (
  noun: string,
  entries: readonly { readonly name: string; readonly 'last-error'?: string }[] = [],
): string[] =>
  entries.flatMap(({ name, 'last-error': error }) => (error ? `${noun} ${name}: ${error}` : []));

/** The view of a kind that is one case of the `probe` list. The case's name is its protocol. */
export function probeView(container: keyof AgentProbeConfig): KindView {
  return {
    root: 'twamp-agent:agent',
    fields: (results) => `probe(name;target;${container};${results})`,
    sessions(tree) {
      const probes: readonly (AgentProbeConfig & AgentProbeState)[] =
        tree['twamp-agent:agent']?.probe ?? [];
      return probes
        .filter((probe) => probe[container])
        .map(({ name, target, results }) => ({
          name,
          protocol: container,
          peer: target,
          pathPrefix: agentEntryPrefix('probe', name),
          results,
        }));
    },
  };
}
