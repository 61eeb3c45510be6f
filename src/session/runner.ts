import type { TimeSlicedQueue } from '../common/time-sliced-queue.js';
import { nameOf, type ConfigList, type Named } from '../model/config-list.js';
import type { RootSettings } from '../model/generated/types.js';
import { diffList, type Path, type ViewObject } from '../yang/index.js';

/** Keeps one configured thing running. It takes its first configuration in its constructor. */
export interface Runner<Config> {
  /** Takes a new configuration, in which unchanged parts are the same objects. Never throws. */
  update(config: Config): void;
  /** The config-false members of a node; the empty path is the runner's own node. */
  stateOf(path: Path): ViewObject | undefined;
  /** Resolves when its sockets are closed. Its measurements and its name are given up at once. */
  stop(): Promise<void>;
}

/**
 * Waits for work that nothing else waits for, such as a removed runner's closing of its sockets.
 */
export class PendingStops {
  private readonly pending = new Set<Promise<void>>();

  add(stopped: Promise<void>): void {
    this.pending.add(stopped);
    void stopped.finally(() => this.pending.delete(stopped));
  }

  async all(): Promise<void> {
    await Promise.all(this.pending);
  }
}

/** Keeps one runner for each name, and waits for removed runners when it stops. */
export class RunnerMap<Config, R extends Runner<Config>> {
  private readonly runners = new Map<string, R>();
  private readonly stopping = new PendingStops();

  constructor(private readonly create: (config: Config) => R) {}

  /** Creates or updates the runner of this name. Without a configuration, stops it. */
  set(name: string, config: Config | undefined): void {
    const runner = this.runners.get(name);
    if (config === undefined) {
      this.runners.delete(name);
      if (runner) this.stopping.add(runner.stop());
    } else if (runner) runner.update(config);
    else this.runners.set(name, this.create(config));
  }

  get(name: string): R | undefined {
    return this.runners.get(name);
  }

  values(): R[] {
    return [...this.runners.values()];
  }

  stop(): Promise<void> {
    for (const name of this.runners.keys()) this.set(name, undefined);
    return this.stopping.all();
  }
}

/** A role that has one runner for each entry of a list. An edit reaches only what it changed. */
export class ListRunner<Entry extends Named, R extends Runner<Entry>> {
  private entries: readonly Entry[] = [];
  private readonly runners: RunnerMap<Entry, R>;

  constructor(
    private readonly queue: TimeSlicedQueue,
    private readonly list: Pick<ConfigList<unknown, Entry>, 'path' | 'settings'>,
    create: (entry: Entry) => R,
  ) {
    this.runners = new RunnerMap(create);
  }

  update({ settings }: { readonly settings: RootSettings }): void {
    this.setEntries(this.list.settings(settings));
  }

  values(): R[] {
    return this.runners.values();
  }

  stateOf(path: Path): ViewObject | undefined {
    const below = pathBelow(path, this.list.path);
    const keys = path[this.list.path.length - 1]?.keys;
    return below && keys && this.runners.get(String(keys[0]))?.stateOf(below);
  }

  async stop(): Promise<void> {
    this.setEntries([]);
    await this.queue.drained();
    await this.runners.stop();
  }

  private setEntries(entries: readonly Entry[]): void {
    const { queue, runners } = this;
    const changes = changedEntries(this.entries, entries);
    this.entries = entries;
    for (const [name, entry] of changes) queue.add(() => runners.set(name, entry));
  }
}

/** Each name that differs between two versions of a list, with its new entry unless it is gone. */
export function* changedEntries<Entry extends Named>(
  before?: readonly Entry[],
  after?: readonly Entry[],
): Iterable<[string, Entry | undefined]> {
  const { removed, changed, added } = diffList(before, after, nameOf);
  for (const { name } of removed) yield [name, undefined];
  for (const { after: entry } of changed) yield [entry.name, entry];
  for (const entry of added) yield [entry.name, entry];
}

/** The rest of a path that begins with these members, or undefined for any other path. */
export function pathBelow(path: Path, members: readonly string[]): Path | undefined {
  const isBelow = members.every((member, depth) => path[depth]?.node.member === member);
  return isBelow ? path.slice(members.length) : undefined;
}
