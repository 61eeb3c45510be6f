import { expect, test } from 'vitest';
import { inTurns, parseDocument, YangError } from '../../src/yang/index.js';
import { parseOnThisThread } from '../../src/yang/parse-document.js';

const items = Array.from({ length: 1500 }, (_, index) => `é😀 ${index} `.padEnd(220, 'x'));
const texts = {
  json: JSON.stringify({ 'm:top': { item: items.map((name) => ({ name, none: [] })) } }, null, 1),
  yaml: `m:top:\n  item:\n${items
    .slice(0, 200)
    .map((name) => `  - name: ${name}\n`)
    .join('')}`,
  xml: `<top xmlns="urn:m">${items.map((name) => `<item><name>${name}</name></item>\n`).join('')}</top>`,
};

test.each(Object.entries(texts))(
  'a large %s document is read as a small one would be',
  async (language, text) => {
    const expected = await parseOnThisThread({ text, language, lenient: false });
    expect(await parseDocument(text, language)).toEqual(expected);
  },
);

test('a fault in a large document keeps its tag and line, and the next document is read', async () => {
  const broken = parseDocument(`${texts.json}\n]`, 'json').catch((error) => error);
  const sound = parseDocument(texts.json, 'json');
  expect(await broken).toBeInstanceOf(YangError);
  expect(await broken).toMatchObject({
    tag: 'malformed-message',
    line: texts.json.split('\n').length + 1,
  });
  expect((await sound).children[0].children).toHaveLength(items.length);
});

test('sliced work yields to the event loop', async () => {
  let hasTurned = false;
  setImmediate(() => (hasTurned = true));
  function* untilTurned() {
    const deadline = performance.now() + 3000;
    while (!hasTurned && performance.now() < deadline) yield;
    return hasTurned;
  }
  expect(await inTurns(untilTurned())).toBe(true);
});
