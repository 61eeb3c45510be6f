// The parsers cannot be put down, and take seconds over a large document, so they get a thread.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { emptyList } from './data.js';
import { YangError } from './error.js';
import { inTurns, type Steps } from './steps.js';
import type { Element } from './parse/element.js';

export interface ParseJob {
  readonly text: string;
  readonly language: 'json' | 'xml' | 'yaml';
  readonly lenient: boolean;
}

export type ParseOutcome =
  { readonly batches: string[] } | { readonly error: Pick<YangError, 'tag' | 'message' | 'line'> };

/** An element with the number of its children, which come before it. */
type Flat = Omit<Element, 'children'> & { readonly children: number };

// The same path leads there from src/ and from dist/.
const entry = new URL('../../dist/yang/parse-worker.js', import.meta.url);

const resourceLimits = { maxYoungGenerationSizeMb: 6 };
const batchElements = 1000;

/** One thread at a time, however many large documents arrive together. */
let lastJob: Promise<unknown> = Promise.resolve();

export function parseOnThread(job: ParseJob): Promise<Element> {
  const parsed = lastJob.then(() => run(job));
  lastJob = parsed.then(forget, forget);
  return parsed;
}

const forget = (): void => {};

async function run(job: ParseJob): Promise<Element> {
  const worker = new Worker(entry, { workerData: job, resourceLimits });
  const [outcome] = (await once(worker, 'message')) as [ParseOutcome];
  await worker.terminate();
  if ('batches' in outcome) return inTurns(unpacking(outcome.batches));
  throw new YangError(outcome.error.tag, outcome.error.message, outcome.error);
}

/** In batches of JSON, since one message of all the elements would also be read without a pause. */
export function pack(document: Element): string[] {
  const batches: string[] = [];
  const batch: Flat[] = [];
  const add = ({ name, qualifier, form, inArray, text, children, line }: Element): void => {
    children.forEach(add);
    if (batch.length === batchElements) batches.push(JSON.stringify(batch.splice(0)));
    batch.push({ name, qualifier, form, inArray, text, children: children.length, line });
  };
  add(document);
  return [...batches, JSON.stringify(batch)];
}

function* unpacking(batches: readonly string[]): Steps<Element> {
  const orphans: Element[] = [];
  for (const batch of batches) {
    for (const flat of JSON.parse(batch) as Flat[]) {
      const { name, qualifier, form, inArray, text, line } = flat;
      const children = flat.children > 0 ? orphans.splice(-flat.children) : emptyList;
      orphans.push({ name, qualifier, form, inArray, text, children, line });
    }
    yield;
  }
  return orphans[0] as Element;
}
