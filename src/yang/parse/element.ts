import { YangError } from '../error.js';
import { limits } from '../limits.js';

/**
 * One named value of a JSON, YAML or XML document, before the schema gives it a meaning. An array
 * becomes one element for each item, as in XML. A document is a nameless element.
 */
export type Element = {
  readonly name: string;
  /** The module's name, where it is written; in XML, the namespace. */
  readonly qualifier: string | undefined;
  /** `xml` may be a value or an object, and `nothing` stands in for an array with no items. */
  readonly form: 'object' | 'string' | 'number' | 'boolean' | 'null' | 'nothing' | 'xml';
  readonly inArray: boolean;
  readonly text: string;
  readonly children: readonly Element[];
  readonly line: number;
};

export function malformed(
  language: string,
  cause: string,
  line: number,
  column?: number,
): YangError {
  const place = column === undefined ? `line ${line}` : `line ${line}, column ${column}`;
  return new YangError('malformed-message', `bad ${language} at ${place}: ${cause}`, { line });
}

export function tooDeep(line?: number): YangError {
  return new YangError('too-big', `the document nests deeper than ${limits.nesting} levels`, {
    line,
  });
}

export function tooManyValues(most: number, line?: number): YangError {
  return new YangError('too-big', `the document holds more than ${most} values`, { line });
}
