import { diffList, type Path, type ViewObject } from '../yang/index.js';
import type { Backlog } from './backlog.js';

/** Keeps one configured thing running. It takes its first configuration in its constructor. */
export interface Runner<Config> {
  /** Called only when something differs; the parts that do not are identical. Never throws. */
  update(config: Config): void;
  /** The config-false members of a node; the empty path is the runner's own. */
  stateOf(path: Path): ViewObject | undefined;
  /** Resolves when its sockets are closed. Its measurements and its name are given up at once. */
  stop(): Promise<void>;
}

/** One runner for each entry of a list. An edit touches only the entries that it changed. */
export class RunnerList<
  Entry extends { readonly name: string },
  R extends Runner<Entry> = Runner<Entry>,
> {
  private entries: readonly Entry[] = [];
  private readonly runners = new Map<string, R>();
  private readonly stopping = new Set<Promise<void>>();

  constructor(
    private readonly backlog: Backlog,
    private readonly create: (entry: Entry) => R,
  ) {}

  update(entries: readonly Entry[]): void {
    const { removed, changed, added } = diffList(this.entries, entries, ({ name }) => name);
    const { backlog, runners } = this;
    this.entries = entries;
    for (const { name } of removed) backlog.add(() => this.remove(name));
    for (const { after } of changed) backlog.add(() => runners.get(after.name)?.update(after));
    for (const entry of added) backlog.add(() => runners.set(entry.name, this.create(entry)));
  }

  get(name: string): R | undefined {
    return this.runners.get(name);
  }

  values(): Iterable<R> {
    return this.runners.values();
  }

  /** The path begins with the step that names the entry. */
  stateOf([entry, ...below]: Path): ViewObject | undefined {
    return entry?.keys && this.runners.get(String(entry.keys[0]))?.stateOf(below);
  }

  async stop(): Promise<void> {
    this.update([]);
    await this.backlog.cleared();
    await Promise.all(this.stopping);
  }

  private remove(name: string): void {
    const stopped = this.runners.get(name)?.stop();
    this.runners.delete(name);
    if (!stopped) return;
    this.stopping.add(stopped);
    void stopped.finally(() => this.stopping.delete(stopped));
  }
}
