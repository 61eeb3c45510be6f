import { truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { limits, pathOf, readConfigFile, YangError } from '../../src/yang/index.js';
import { request, sessions } from '../support/model.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const expected = sessions({
  name: 'Zürich',
  'sender-ip': '2001:db8::a',
  enabled: true,
  'periodic-interval': '0.1',
});
const samples = {
  json: `{
  // A comment, a bare decimal and a trailing comma.
  "twamp-agent:agent": { "light": { "session": [
    { "name": "Zürich", "reflector": "::1", "sender-ip": "2001:DB8:0::A",
      "enabled": "True", "periodic-interval": 0.10, }
  ] } }
}`,
  yaml: `---
twamp-agent:agent:
  light:
    reflector:
    session:
      - name: Zürich
        reflector: '::1 '
        sender-ip: 2001:DB8:0::A
        enabled: yes
        periodic-interval: 0.1 # seconds
`,
  xml: `<?xml version="1.0" encoding="UTF-8"?>
<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
  <agent xmlns="urn:twamp-agent:yang:twamp-agent"><light><session>
    <name>
      Zürich
    </name>
    <reflector>::1</reflector><sender-ip>2001:DB8:0::A</sender-ip>
    <enabled>TRUE</enabled><periodic-interval> .1 </periodic-interval>
  </session></light></agent>
</config>`,
};

const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) =>
  Buffer.from(Uint32Array.from(text, (letter) => letter.codePointAt(0)).buffer);
const savedAs = {
  'UTF-8': (text) => text,
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  'UTF-16LE with a mark': (text) => utf16(`\ufeff${text}`),
  'UTF-16BE with a mark': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16LE': utf16,
  'UTF-16BE': (text) => utf16(text).swap16(),
  'UTF-32LE': (text) => utf32(`\ufeff${text}`),
  'UTF-32BE': (text) => utf32(text).swap32(),
  'a paste from a web page': (text) =>
    `\`\`\`\n${text.replace(/^ +|(?<=\w:) /gm, (gap) => '\u00a0'.repeat(gap.length))}\n\`\`\`\n`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'blank lines and trailing spaces': (text) => `\n\n${text.replaceAll('\n', '  \n')}\n\n`,
};

const read = async (name, content) =>
  (await readConfigFile(schema, scratchFile(name, content))).config;
const faultIn = (file) =>
  readConfigFile(schema, file).then(
    () => 'accepted',
    ({ message }) => message.replace(file, basename(file)),
  );
const yamlSessions = (lines) =>
  `twamp-agent:agent:\n  light:\n    session:\n${lines.map((line) => `      ${line}\n`).join('')}`;

describe('a configuration file', () => {
  describe.each(Object.entries(samples))('in %s', (extension, text) => {
    it.each(Object.entries(savedAs))('may be saved as %s', async (_, save) => {
      expect(await read(`a.${extension}`, save(text))).toEqual(expected);
    });

    it('needs no extension', async () => {
      expect(await read('config', text)).toEqual(expected);
    });

    it('is not guessed at in a legacy code page', async () => {
      const line = 1 + text.split('\n').findIndex((words) => words.includes('ü'));
      expect(await faultIn(scratchFile('a', Buffer.from(text, 'latin1')))).toBe(
        `a:${line}: this line is not UTF-8; save the file as UTF-8`,
      );
    });
  });

  it('may declare its code page in XML', async () => {
    expect(
      await read('a.xml', Buffer.from(samples.xml.replace('UTF-8', 'ISO-8859-1'), 'latin1')),
    ).toEqual(expected);
  });

  it('gets a hint on how JSON spells a bare True', async () => {
    expect(await faultIn(scratchFile('a.json', samples.json.replace('"True"', 'True')))).toMatch(
      /^a.json:5: .*write True in lower case, as true$/,
    );
  });

  it('keeps every digit of a bare 64-bit number', async () => {
    const text = JSON.stringify(request({ 'start-time': 0 })).replace(
      ':0',
      ':18446744073709551615',
    );
    for (const name of ['a.json', 'a.yaml']) {
      expect(await read(name, text)).toEqual(request({ 'start-time': '18446744073709551615' }));
    }
  });

  it('keeps names that YAML would take for something else', async () => {
    const names = ['no', '007', '1e3', '2030-01-31', '0x10'];
    const text = yamlSessions(names.map((name) => `- { name: ${name}, reflector: '::1' }`));
    expect(await read('a.yaml', text)).toEqual(sessions(...names.map((name) => ({ name }))));
  });

  it('may share settings by YAML anchors and merge keys', async () => {
    const text = yamlSessions([
      "- &first { name: a, reflector: '::1', pm-index: 1 }",
      '- { <<: *first, name: b }',
    ]);
    expect(await read('a.yaml', text)).toEqual(
      sessions({ name: 'a', 'pm-index': [1] }, { name: 'b', 'pm-index': [1] }),
    );
  });

  const laughs = Array.from(
    { length: 12 },
    (_, i) => `a${i + 1}: &a${i + 1} {${[...'abcdef'].map((key) => `${key}: *a${i}`)}}`,
  );

  it.each([
    ['a.yaml', '', /^a.yaml: the file is empty; for no configuration, write \{\}$/],
    ['a.yaml', '# nothing yet\n', /the file is empty/],
    ['a.json', '{\n"a": 1\n"b": 2}', /^a.json:3: .*expected a comma/],
    ['a.json', '{\n“a”: 1}', /^a.json:2: .*straight double quotes/],
    ['a.yaml', 'a:\n\tb: 1', /^a.yaml:2: .*Tabs are not allowed/],
    ['a.yaml', 'a: 1\nb: 2\na: 3', /^a.yaml:3: .*"a" was already given at line 1/],
    ['a.yaml', 'a: 1\n---\nb: 2', /^a.yaml:2: .*second document/],
    ['a.yaml', 'a: *b', /^a.yaml:1: .*no anchor/],
    ['a.yaml', 'a: &a { b: *a }', /nests deeper/],
    ['a.yaml', 'a: &a { <<: *a }', /nests deeper/],
    ['a.yaml', `a: ${'{ a: '.repeat(5000)}`, /^a.yaml:1: /],
    ['a.yaml', ['a0: &a0 x', ...laughs].join('\n'), /holds more than \d{5} values/],
    ['a.xml', '<a>\n\n<b></c></a>', /^a.xml:3: /],
    [
      'a.yaml',
      yamlSessions(['- name: a', '  reflektor: x']),
      /^a.yaml:5: "reflektor" is not in the model here; did you mean "reflector"\? \(at \/twamp-agent:agent\/light\/session\[name='a'\]\)$/,
    ],
    [
      'a.yaml',
      yamlSessions(['- name: a', '  reflector:']),
      /^a.yaml:5: reflector must be a host name or an IP address, not null/,
    ],
    [
      'a.yaml',
      yamlSessions(['- { name: a, reflector: x }', '- name: b']),
      /^a.yaml:5: reflector is mandatory/,
    ],
    [
      'a.yaml',
      yamlSessions(['- name: a', '  reflector: [::1]']),
      /^a.yaml:5: .*put \[address\] in quotes/,
    ],
    [
      'a.yaml',
      yamlSessions(['- name: a', '  sender-ip: 2001:db8::']),
      /^a.yaml:5: .*quote a value that ends in a colon/,
    ],
    [
      'a.yaml',
      yamlSessions(['- name: a', '  pm-index:', '    -']),
      /^a.yaml:6: pm-index must be .*, not null/,
    ],
    ['a.xml', samples.xml.replace('TRUE', 'maybe'), /^a.xml:8: enabled must be true or false/],
    [
      'a.json',
      samples.json.replace('0.10', '0.1, "lambda": 1'),
      /^a.json:5: periodic-interval and lambda exclude/,
    ],
  ])('gets file, line and cause for fault %#', async (name, text, fault) => {
    expect(await faultIn(scratchFile(name, text))).toMatch(fault);
  });

  it.each([
    ['a.json', '{"twamp-agent:agent": {"key-chain": [{"secret-key": hunter2}]}}'],
    ['a.yaml', 'twamp-agent:agent:\n  key-chain:\n    - secret-key: "hunter2\n'],
    ['a.yaml', 'twamp-agent:agent:\n  key-chain:\n    - secret-key: |hunter2\n'],
    ['a.yaml', 'twamp-agent:agent:\n  key-chain:\n    - { key-id: k, secret-key:hunter2 }\n'],
    ['a.xml', '<secret-key>a&hunter2;</secret-key>'],
  ])('is not quoted in syntax error %#, as it may hold a secret', async (name, text) => {
    expect(await faultIn(scratchFile(name, text))).not.toMatch(/hunter2|accepted/);
  });

  it('says why it cannot be read', async () => {
    expect(await faultIn(join(scratchFolder(), 'a'))).toBe(
      'a: cannot be read: no such file or directory',
    );
    const huge = scratchFile('huge', '');
    truncateSync(huge, limits.fileBytes + 1);
    expect(await faultIn(huge)).toBe('huge: the file is larger than 64 MiB');
  });

  it('adds the line to an error that a later check finds', async () => {
    const { locate } = await readConfigFile(schema, scratchFile('a.yaml', samples.yaml));
    const path = pathOf(schema, 'twamp-agent:agent', 'light', ['session', 'Zürich'], 'sender-ip');
    expect(locate(new YangError('invalid-value', 'no', { path })).message).toMatch(
      /a.yaml:8: no \(at /,
    );
  });
});
