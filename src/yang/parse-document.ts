import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { emptyList } from './common/data.js';
import { YangError } from './common/error.js';
import type { Element } from './parse/document-builder.js';
import { parseJson } from './parse/json.js';
import { inTurns, type Steps } from './sliced-work.js';

export type DocumentLanguage = ParseJob['language'];

/** The number of characters that each parser reads in some tens of milliseconds. */
const maxLengthOnThisThread: Record<DocumentLanguage, number> = {
  json: 300_000,
  xml: 200_000,
  yaml: 30_000,
};

/**
 * Parses a document's syntax. The parsers cannot pause and take seconds over a large document, so
 * a large document is parsed on a worker thread.
 */
export function parseDocument(
  text: string,
  language: DocumentLanguage,
  lenient = false,
): Promise<Element> {
  const parse = text.length > maxLengthOnThisThread[language] ? parseOnWorker : parseOnThisThread;
  return parse({ text, language, lenient });
}

/** The XML and YAML libraries load when they are first needed. */
export async function parseOnThisThread({ text, language, lenient }: ParseJob): Promise<Element> {
  if (language === 'json') return parseJson(text, lenient);
  if (language === 'xml') return (await import('./parse/xml.js')).parseXml(text);
  return (await import('./parse/yaml.js')).parseYaml(text);
}

export interface ParseJob {
  readonly text: string;
  readonly language: 'json' | 'xml' | 'yaml';
  readonly lenient: boolean;
}

export type ParseOutcome =
  { readonly batches: string[] } | { readonly error: Pick<YangError, 'tag' | 'message' | 'line'> };

/** An element whose children precede it in the batches, and are given by their number. */
type PackedElement = Omit<Element, 'children'> & { readonly children: number };

// This relative path reaches the built worker from both src/ and dist/.
const workerUrl = new URL('../../dist/yang/parse-worker.js', import.meta.url);

const resourceLimits = { maxYoungGenerationSizeMb: 6 };
const elementsPerBatch = 1000;

/** Jobs are chained, so that only one worker runs however many large documents arrive together. */
let lastJob: Promise<unknown> = Promise.resolve();

function parseOnWorker(job: ParseJob): Promise<Element> {
  const parsed = lastJob.then(() => runWorker(job));
  lastJob = parsed.then(discard, discard);
  return parsed;
}

const discard = (): void => {};

async function runWorker(job: ParseJob): Promise<Element> {
  const worker = new Worker(workerUrl, { workerData: job, resourceLimits });
  const [outcome] = (await once(worker, 'message')) as [ParseOutcome];
  await worker.terminate();
  if ('batches' in outcome) return inTurns(unpackElementsSliced(outcome.batches));
  throw new YangError(outcome.error.tag, outcome.error.message, outcome.error);
}

/**
 * Packs elements in batches of JSON, since reading one large message would block the main thread.
 */
export function packElements(document: Element): string[] {
  const batches: string[] = [];
  const batch: PackedElement[] = [];
  const add = ({ name, qualifier, form, inArray, text, children, line }: Element): void => {
    children.forEach(add);
    if (batch.length === elementsPerBatch) batches.push(JSON.stringify(batch.splice(0)));
    batch.push({ name, qualifier, form, inArray, text, children: children.length, line });
  };
  add(document);
  return [...batches, JSON.stringify(batch)];
}

function* unpackElementsSliced(batches: readonly string[]): Steps<Element> {
  const awaitingParent: Element[] = [];
  for (const batch of batches) {
    for (const packed of JSON.parse(batch) as PackedElement[]) {
      const { name, qualifier, form, inArray, text, line } = packed;
      const children = packed.children > 0 ? awaitingParent.splice(-packed.children) : emptyList;
      awaitingParent.push({ name, qualifier, form, inArray, text, children, line });
    }
    yield;
  }
  return awaitingParent[0] as Element;
}
