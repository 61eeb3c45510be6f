import { closeSync, openSync, writeSync } from 'node:fs';
import { reasonOf } from '../agent/log.js';
import { traceLine } from '../diagnostics/trace.js';
import type { PacketRecord } from '../stats/index.js';
import { exitStatus, UsageError } from './exit.js';

/** A write that fails must not end the measurement, so it is reported when the file is closed. */
export class TraceFile {
  readonly #descriptor: number;
  #failure: unknown;

  constructor(private readonly path: string) {
    try {
      this.#descriptor = openSync(path, 'w');
    } catch (error) {
      throw new UsageError(`cannot write the trace: ${reasonOf(error)}`);
    }
  }

  write(record: PacketRecord): void {
    try {
      if (!this.#failure) writeSync(this.#descriptor, `${traceLine(record)}\n`);
    } catch (error) {
      this.#failure = error;
    }
  }

  close(): void {
    closeSync(this.#descriptor);
    if (!this.#failure) return;
    console.error(`error: ${this.path} is incomplete: ${reasonOf(this.#failure)}`);
    process.exitCode = exitStatus.failed;
  }
}
