// The tree of elements that every parser produces, and the errors that the parsers share.
import { emptyList } from '../common/data.js';
import { quote, YangError } from '../common/error.js';
import { limits } from '../common/limits.js';
import { splitName } from '../common/schema.js';

/**
 * One named value of a JSON, YAML or XML document, before the schema gives it a meaning. An array
 * becomes one element for each item, as in XML. A document is a nameless element.
 */
export type Element = {
  readonly name: string;
  /** The module's name, where it is written; in XML, the namespace. */
  readonly qualifier: string | undefined;
  /** `xml` may be a value or an object, and `empty-array` stands for an array with no items. */
  readonly form: 'object' | 'string' | 'number' | 'boolean' | 'null' | 'empty-array' | 'xml';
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

export function tooManyValues(max: number, line?: number): YangError {
  return new YangError('too-big', `the document holds more than ${max} values`, { line });
}

/** An object or array that has begun and not yet ended. */
interface Frame {
  readonly children: Element[];
  /** The line of each member so far; an array has none. */
  readonly members?: Map<string, number>;
  member: string;
  line: number;
  items: number;
}

/** Builds elements from the objects, arrays and scalars of JSON or YAML, within the limits. */
export class DocumentBuilder {
  private readonly top: Element[] = [];
  private readonly frames: Frame[] = [];
  private values = 0;

  constructor(
    private readonly language: string,
    private readonly maxValues: number = limits.values,
  ) {}

  beginObject(line: number): void {
    const children: Element[] = [];
    this.add('object', '', line, children);
    this.push({ children, members: new Map(), member: '', line, items: 0 });
  }

  /** Refuses a repeated name, where JSON.parse would silently keep only the last member. */
  member(name: string, line: number): void {
    const frame = this.frames.at(-1);
    if (!frame?.members) return;
    const first = frame.members.get(name);
    if (first !== undefined) {
      throw malformed(this.language, `${quote(name)} was already given at line ${first}`, line);
    }
    frame.members.set(name, line);
    frame.member = name;
    frame.line = line;
  }

  beginArray(line: number): void {
    const frame = this.frames.at(-1);
    if (!frame) throw notAnObject(line);
    if (!frame.members) {
      throw malformed(this.language, 'no YANG data has an array in an array', line);
    }
    this.push({ children: frame.children, member: frame.member, line: frame.line, items: 0 });
  }

  end(): void {
    const frame = this.frames.pop();
    if (frame && !frame.members && frame.items === 0) this.add('empty-array', '', frame.line);
  }

  add(
    form: Element['form'],
    text: string,
    line: number,
    children: readonly Element[] = emptyList,
  ): void {
    if (++this.values > this.maxValues) throw tooManyValues(this.maxValues, line);
    const frame = this.frames.at(-1);
    const { module: qualifier, name } = splitName(frame?.member ?? '');
    const inArray = frame !== undefined && !frame.members;
    const start = frame?.members ? frame.line : line;
    (frame?.children ?? this.top).push({
      name,
      qualifier,
      form,
      inArray,
      text,
      children,
      line: start,
    });
    if (frame) frame.items++;
  }

  finish(): Element {
    const [document] = this.top;
    if (document?.form !== 'object') throw notAnObject(document?.line ?? 1);
    return document;
  }

  private push(frame: Frame): void {
    if (this.frames.push(frame) > limits.nesting) throw tooDeep(frame.line);
  }
}

const notAnObject = (line: number): YangError =>
  new YangError('malformed-message', 'the document must be an object with named members', { line });
