import { printable } from '../../common/printable.js';

/** HTML that is safe to insert. Only `markup` makes it, so a string is always text. */
class SafeMarkup {
  constructor(readonly source: string) {}
}

export type Markup = SafeMarkup;
export type Content = Markup | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof SafeMarkup) return content.source;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return printable(String(content)).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** A template tag that escapes what is put into it, for text and for quoted attributes. */
export const markup = (parts: TemplateStringsArray, ...contents: Content[]): Markup =>
  new SafeMarkup(
    parts.map((part, n) => part.replace(/\n\s+/g, '\n') + sourceOf(contents[n])).join(''),
  );
