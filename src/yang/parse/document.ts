import { parseOnThread, type ParseJob } from '../parse-thread.js';
import type { Element } from './element.js';
import { parseJson } from './json.js';

export type Language = ParseJob['language'];

/** The characters that each parser gets through in some tens of milliseconds. */
const mostInOneTurn: Record<Language, number> = { json: 300_000, xml: 200_000, yaml: 30_000 };

/** Reads a document's syntax. */
export function parseDocument(text: string, language: Language, lenient = false): Promise<Element> {
  const parse = text.length > mostInOneTurn[language] ? parseOnThread : parseHere;
  return parse({ text, language, lenient });
}

/** The XML and YAML libraries load when they are first needed. */
export async function parseHere({ text, language, lenient }: ParseJob): Promise<Element> {
  if (language === 'json') return parseJson(text, lenient);
  if (language === 'xml') return (await import('./xml.js')).parseXml(text);
  return (await import('./yaml.js')).parseYaml(text);
}
