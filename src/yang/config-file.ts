import { readFile, stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import type { DataObject } from './common/data.js';
import { YangError } from './common/error.js';
import { limits } from './common/limits.js';
import type { Path, Schema } from './common/schema.js';
import { decodeTreeSliced, ElementDecoder, unwrapDatastore } from './decode.js';
import { parseDocument, type DocumentLanguage } from './parse-document.js';
import { decodeText } from './parse/charset.js';
import type { Element } from './parse/document-builder.js';
import { formatPath } from './path.js';
import { atOnce, inTurns } from './sliced-work.js';
import { validateSliced } from './validate.js';

/** A fault in a configuration file, as one line: `file:line: cause (at path)`. */
export class ConfigFileError extends Error {
  override readonly name = 'ConfigFileError';

  constructor(file: string, cause: YangError, line = cause.line) {
    const place = cause.path?.length ? ` (at ${formatPath(cause.path)})` : '';
    super(`${file}${line ? `:${line}` : ''}: ${cause.message}${place}`, { cause });
  }
}

export interface ConfigFile {
  /** Canonical, and valid by the model. */
  readonly config: DataObject;
  /** Adds the file and line to an error that a later check finds in `config`. */
  readonly locate: (error: YangError) => ConfigFileError;
}

/** Reads hand-written JSON, YAML or XML leniently, or throws a `ConfigFileError`. */
export async function readConfigFile(schema: Schema, file: string): Promise<ConfigFile> {
  let document: Element | undefined;
  const locate = (error: YangError): ConfigFileError =>
    new ConfigFileError(
      file,
      error,
      error.line ?? (document && lineOf(schema, document, error.path ?? [])),
    );
  try {
    const text = withoutPasteArtifacts(decodeText(await readBytes(file)));
    document = await parseDocument(text, languageOf(file, text), true);
    const config = await inTurns(decodeTreeSliced(schema, document, { lenient: true }));
    await inTurns(validateSliced(schema, config));
    return { config, locate };
  } catch (error) {
    throw error instanceof YangError ? locate(error) : error;
  }
}

async function readBytes(file: string): Promise<Buffer> {
  try {
    if ((await stat(file)).size <= limits.fileBytes) return await readFile(file);
  } catch (cause) {
    const { errno = 0, message } = cause as NodeJS.ErrnoException;
    const reason = getSystemErrorMap().get(errno)?.[1] ?? message;
    throw new YangError('operation-failed', `cannot be read: ${reason}`, { cause });
  }
  throw new YangError('too-big', `the file is larger than ${limits.fileBytes / 2 ** 20} MiB`);
}

/**
 * Undoes copying from a web page: a code fence, and no-break spaces that indent or follow a key.
 */
function withoutPasteArtifacts(text: string): string {
  const unfenced = text.replace(/^```\w* *$/gm, '');
  if (!unfenced.includes('\u00a0')) return unfenced;
  return unfenced.replace(/^[ \u00a0-]*(\w[\w:-]*:\u00a0)?/gm, (lead) =>
    lead.replaceAll('\u00a0', ' '),
  );
}

/** Detects the language from the content, since a mounted or piped file may have any name. */
function languageOf(file: string, text: string): DocumentLanguage {
  const start = /^[^\S\n]*([^\s#])/m.exec(text)?.[1];
  // A file is briefly empty while it is being written, and loading it would remove every session.
  if (start === undefined) {
    throw new YangError('malformed-message', 'the file is empty; for no configuration, write {}');
  }
  if (start === '<') return 'xml';
  const looksLikeJson = /^\s*[{[/]/.test(text);
  return looksLikeJson && !/\.ya?ml$/i.test(file) ? 'json' : 'yaml';
}

/** The line of the node at `path`, or of its nearest ancestor that the file holds. */
function lineOf(schema: Schema, document: Element, path: Path): number | undefined {
  const decoder = new ElementDecoder(schema, true);
  let parent = unwrapDatastore(schema, document);
  let line: number | undefined;
  for (const { node, keys } of path) {
    const hasKeys = (element: Element): boolean => {
      if (!keys) return true;
      if (element.form === 'null' || element.form === 'empty-array') return false;
      if (node.kind === 'leaf-list') return atOnce(decoder.entry(node, element, path)) === keys[0];
      return (
        node.kind === 'list' && decoder.keys(node, element, path).every((key, i) => key === keys[i])
      );
    };
    const found = parent.children.find((element) => element.name === node.name && hasKeys(element));
    if (!found) break;
    parent = found;
    line = found.line;
  }
  return line;
}
