import { isUtf8 } from 'node:buffer';
import { YangError } from '../common/error.js';

/**
 * The text of a file in UTF-8, UTF-16 or UTF-32, or in the encoding that its XML declaration names.
 */
export function decodeText(bytes: Buffer): string {
  const text = decodeUnicode(bytes) ?? decodeDeclared(bytes);
  // Converting a file's line ends twice leaves CR CR LF, which is still one line break.
  return text
    .replace(/^\ufeff+/, '')
    .replace(/\r+\n?/g, (breaks) => (breaks.endsWith('\n') ? '\n' : '\n'.repeat(breaks.length)));
}

/**
 * Every format starts with ASCII, so without a byte-order mark the zero octets give the encoding.
 */
function decodeUnicode(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe|..00)0000/.test(start)) return decodeUtf32(bytes, 'readUInt32LE');
  if (/^0000(feff|00..)/.test(start)) return decodeUtf32(bytes, 'readUInt32BE');
  if (/^(fffe|..00)/.test(start)) return decodeAs('utf-16le', bytes);
  if (/^(feff|00)/.test(start)) return decodeAs('utf-16be', bytes);
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

function decodeDeclared(bytes: Buffer): string {
  const declaration = /^\s*<\?xml[^>]*encoding=["']([\w.-]+)/.exec(
    bytes.toString('latin1', 0, 200),
  );
  const encoding = declaration?.[1];
  if (encoding && !/^utf/i.test(encoding)) return decodeAs(encoding, bytes);
  const lines = bytes.toString('latin1').split('\n');
  const line = 1 + lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1')));
  throw new YangError('malformed-message', 'this line is not UTF-8; save the file as UTF-8', {
    line,
  });
}

function decodeAs(encoding: string, bytes: Buffer): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw unreadable(encoding);
  }
}

function decodeUtf32(bytes: Buffer, read: 'readUInt32LE' | 'readUInt32BE'): string {
  try {
    let text = '';
    for (let offset = 0; offset < bytes.length; offset += 4) {
      text += String.fromCodePoint(bytes[read](offset));
    }
    return text;
  } catch {
    throw unreadable('utf-32');
  }
}

const unreadable = (encoding: string): YangError =>
  new YangError('malformed-message', `the file cannot be read as ${encoding}; save it as UTF-8`);
