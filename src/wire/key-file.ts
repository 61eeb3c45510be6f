import { keyIdSize } from './keys.js';

/**
 * Reads a perfSONAR pass-phrase file. Each line has a key id, white space, and the pass-phrase in
 * hex; `#` starts a comment line. An error gives the line's number but never its text, which may be
 * secret.
 */
export function parseKeyFile(bytes: Uint8Array): Map<string, Buffer> {
  const keys = new Map<string, Buffer>();
  for (const [index, line] of linesOf(bytes).entries()) {
    if (line === '' || line.startsWith('#')) continue;
    const [keyId = '', hex = '', ...rest] = line.split(/\s+/);
    const fault = errorOfLine(keyId, hex, rest.length);
    if (fault) throw new Error(`line ${index + 1}: ${fault}`);
    const secret = Buffer.from(hex, 'hex');
    if (keys.get(keyId)?.equals(secret) === false) {
      throw new Error(`line ${index + 1}: an earlier line gives this key id another pass-phrase`);
    }
    keys.set(keyId, secret);
  }
  return keys;
}

function errorOfLine(keyId: string, hex: string, extraWords: number): string | undefined {
  if (hex === '' || extraWords > 0) return 'expected a key id, a tab and the pass-phrase in hex';
  if (!/^([0-9a-f]{2})+$/i.test(hex)) return 'the pass-phrase must be pairs of hex digits';
  if (/[\0\uFFFD]/.test(keyId)) return 'the key id is not UTF-8; save the file as UTF-8';
  if (Buffer.byteLength(keyId) > keyIdSize) return `the key id is over ${keyIdSize} octets long`;
  return undefined;
}

function linesOf(bytes: Uint8Array): string[] {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  return text.split(/\r\n?|\n/).map((line) => line.trim());
}

/**
 * UTF-16 is recognised by its byte-order mark, or by the zero octet of an ASCII first character.
 */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xfe || first === 0) return 'utf-16be';
  return first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
}
