import type { Element } from './element.js';
import { parseJson } from './json.js';

export type Language = 'json' | 'xml' | 'yaml';

/** Reads a document's syntax. The XML and YAML libraries load when they are first needed. */
export async function parseDocument(
  text: string,
  language: Language,
  lenient = false,
): Promise<Element> {
  if (language === 'json') return parseJson(text, lenient);
  if (language === 'xml') return (await import('./xml.js')).parseXml(text);
  return (await import('./yaml.js')).parseYaml(text);
}
