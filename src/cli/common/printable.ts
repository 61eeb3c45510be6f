/**
 * Names are data: none may move the cursor, break the line or turn the text around. The escapes
 * are JSON's.
 */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Bidi_Control}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** The same for text whose line breaks are meant. */
export const printableLines = (text: string): string => text.split('\n').map(printable).join('\n');

/** JSON.stringify leaves some of the characters that a terminal obeys. */
export const printableJson = (value: unknown): string =>
  printableLines(JSON.stringify(value, null, 2));
