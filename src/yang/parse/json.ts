import { printParseErrorCode, visit } from 'jsonc-parser';
import { DocumentBuilder, malformed, type Element } from './document-builder.js';

const causes: Partial<Record<string, string>> = {
  InvalidSymbol: 'this is not a JSON value; text needs straight double quotes',
  PropertyNameExpected: 'expected a name in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected a colon',
  CommaExpected: 'expected a comma',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is more after the end of the document',
  InvalidCommentToken: 'comments are not allowed',
  UnexpectedEndOfComment: 'a comment is not closed',
  UnexpectedEndOfString: 'a string is not closed',
  UnexpectedEndOfNumber: 'a number is cut short',
  InvalidCharacter: 'a control character in a string must be escaped',
  InvalidEscapeCharacter: 'a backslash must be written twice',
  InvalidUnicode: '\\u needs four hexadecimal digits',
};

function causeOf(code: string, token: string): string {
  const isMiscased = code === 'InvalidSymbol' && /^(true|false)$/i.test(token);
  if (isMiscased) return `write ${token} in lower case, as ${token.toLowerCase()}`;
  return causes[code] ?? 'this is not a JSON value';
}

/** Numbers keep their digits, so 64 bits survive. `lenient` allows comments and trailing commas. */
export function parseJson(text: string, lenient = false): Element {
  const builder = new DocumentBuilder('JSON');
  visit(
    text,
    {
      onObjectBegin: (_offset, _length, line) => builder.beginObject(line + 1),
      onObjectProperty: (name, _offset, _length, line) =>
        builder.member(lenient ? name.trim() : name, line + 1),
      onObjectEnd: () => builder.end(),
      onArrayBegin: (_offset, _length, line) => builder.beginArray(line + 1),
      onArrayEnd: () => builder.end(),
      onLiteralValue(value: unknown, offset, length, line) {
        if (typeof value === 'string') builder.add('string', value, line + 1);
        else if (value === null) builder.add('null', '', line + 1);
        else {
          const form = typeof value === 'number' ? 'number' : 'boolean';
          builder.add(form, text.slice(offset, offset + length), line + 1);
        }
      },
      onError(code, offset, length, line, column) {
        const cause = causeOf(printParseErrorCode(code), text.slice(offset, offset + length));
        throw malformed('JSON', cause, line + 1, column + 1);
      },
    },
    { disallowComments: !lenient, allowTrailingComma: lenient },
  );
  return builder.finish();
}
