import { expect, test } from 'vitest';
import { parseKeyFile } from '../../src/wire/key-file.js';

const clean = 'probe\t636f727265637420686f727365\nzoë\t736563726574\n';
const read = (bytes) =>
  [...parseKeyFile(Buffer.from(bytes))].map(([id, secret]) => [id, secret.toString()]);

test.each([
  ['as pfstore writes it', clean],
  ['with comments and blank lines', `# keys\n\n${clean}  # end`],
  ['with CRLF and a byte-order mark', `\uFEFF${clean.replaceAll('\n', '\r\n')}`],
  ['with CR alone', clean.replaceAll('\n', '\r')],
  ['with spaces for tabs', ` ${clean.replaceAll('\t', '   ').replaceAll('\n', ' \n')}`],
  ['in upper-case hex', clean.replace('636f', '636F')],
  ['with a line twice', clean + clean],
  ['in UTF-16LE', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
  ['in UTF-16BE without a mark', Buffer.from(clean, 'utf16le').swap16()],
])('a key file is read %s', (_, bytes) => {
  expect(read(bytes)).toEqual([
    ['probe', 'correct horse'],
    ['zoë', 'secret'],
  ]);
});

test.each([
  ['probe\thunter2', 'line 1: the pass-phrase must be pairs of hex digits'],
  ['\nprobe\t636', 'line 2: the pass-phrase must be pairs of hex digits'],
  ['hunter2', 'line 1: expected a key id, a tab and the pass-phrase in hex'],
  ['probe 63 64', 'line 1: expected a key id, a tab and the pass-phrase in hex'],
  ['a 63\na 64', 'line 2: an earlier line gives this key id another pass-phrase'],
  [`${'k'.repeat(81)} 63`, 'line 1: the key id is over 80 octets long'],
  [Buffer.from('zoë 63', 'latin1'), 'line 1: the key id is not UTF-8; save the file as UTF-8'],
])('a bad line is named and not quoted: %#', (bytes, message) => {
  expect(() => read(bytes)).toThrow(new Error(message));
});
