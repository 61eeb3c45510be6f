import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import {
  atOnce,
  decodeChildSliced,
  decodeMessage,
  decodeObject,
  decodeTargetSliced,
  decodeTree,
  formatResource,
  limits,
  parseDocument,
  parsePath,
  validateMessage,
} from '../../src/yang/index.js';
import { parseJson } from '../../src/yang/parse/json.js';
import { parseXml } from '../../src/yang/parse/xml.js';
import { agentWith, yangErrorOf, sessions, twampWith } from '../support/model.js';

const light = parsePath(schema, '/twamp-agent:agent/light');
const sessionA = parsePath(schema, 'session=a', light);
const json = (value) => parseJson(JSON.stringify(value));
const refusal = (document) => yangErrorOf(() => decodeObject(schema, document));
const inAgent = (xml) => `<agent xmlns="urn:twamp-agent:yang:twamp-agent">${xml}</agent>`;
const fromXml = (xml) => decodeTree(schema, parseXml(xml));

describe('decoding', () => {
  it.each([
    [sessions({ 'periodic-intervall': '1' }), 'did you mean "periodic-interval"?'],
    [sessions({ paddingLength: 1 }), 'did you mean "padding-length"?'],
    [sessions({ dscp: 1 }), 'did you mean "test-packet-dscp"?'],
    [sessions({ ssid: 1 }), 'it belongs inside stamp'],
    [agentWith({ light: { session: [{ nmae: 'a' }] } }), 'did you mean "name"?'],
    [agentWith({ light: { zebra: 1 } }), 'expected reflector or session'],
    [twampWith({ server: { 'listen-ip': [] } }), 'did you mean "twamp-agent:listen-ip"?'],
    [{ twamp: {} }, 'did you mean "ietf-twamp:twamp"?'],
  ])('helps with the unknown name in %j', (document, hint) => {
    expect(refusal(document)).toMatchObject({
      tag: 'unknown-element',
      message: expect.stringContaining(hint),
    });
  });

  it('names the path of a bad value, wherever the key stands', () => {
    const document = agentWith({ light: { session: [{ repeat: -1, name: "it's" }] } });
    expect(refusal(document)?.path).toBe(`/twamp-agent:agent/light/session[name="it's"]/repeat`);
  });

  it('refuses two entries whose keys are equal once canonical', () => {
    expect(refusal(sessions({ percentile: ['99.9', '99.90'] }))?.message).toMatch(
      /"99.9" was already given/,
    );
  });

  it('drops empty lists and containers, but not a presence container', () => {
    const probe = { name: 'p', target: 'x', icmp: {} };
    const document = {
      ...twampWith({ server: {} }),
      ...agentWith({ mesh: [], probe: [{ ...probe, thresholds: {} }] }),
    };
    expect(decodeObject(schema, document)).toEqual(agentWith({ probe: [probe] }));
  });

  it.each(['__proto__', 'constructor', 'toString'])(
    'takes %s as a key and refuses it as a member',
    (name) => {
      expect(decodeObject(schema, sessions({ name }))).toEqual(sessions({ name }));
      const document = parseJson(`{"twamp-agent:agent": {"${name}": {"polluted": true}}}`);
      expect(yangErrorOf(() => decodeTree(schema, document))?.tag).toBe('unknown-element');
      expect(yangErrorOf(() => fromXml(inAgent(`<${name}/>`)))?.tag).toBe('unknown-element');
    },
  );

  it('accepts the default tags of a read, and no other annotation', () => {
    const tag = { 'ietf-netconf-with-defaults:default': true };
    expect(decodeObject(schema, sessions({ repeat: 0, '@repeat': tag }))).toEqual(
      sessions({ repeat: 0 }),
    );
    expect(refusal(sessions({ '@': { 'ietf-netconf:operation': 'delete' } }))?.tag).toBe(
      'unknown-element',
    );
  });

  it('bounds the length of lists and of values', () => {
    const peer = Array.from({ length: limits.listEntries + 1 }, (_, i) => `h${i}`);
    expect(refusal(agentWith({ mesh: [{ name: 'm', peer }] }))?.tag).toBe('too-big');
    expect(refusal(sessions({ lambda: '1'.repeat(limits.valueLength + 1) }))?.tag).toBe('too-big');
  });
});

describe('JSON', () => {
  it('refuses a member that is given twice, with both lines', () => {
    expect(yangErrorOf(() => parseJson('{"a": 1,\n"a": 2}'))?.message).toBe(
      'bad JSON at line 2: "a" was already given at line 1',
    );
  });

  it.each(['', '[]', '1', '{', '{"a":1,}', '{"a":01}', "{'a':1}", '{} {}', '{"a":[[]]}', '{/**/}'])(
    'refuses %j',
    (text) => {
      expect(yangErrorOf(() => parseJson(text))?.tag).toBe('malformed-message');
    },
  );

  it('bounds nesting and size', () => {
    expect(yangErrorOf(() => parseJson('{"a":'.repeat(100_000)))?.tag).toBe('too-big');
    expect(yangErrorOf(() => parseJson(`{"a":[${'0,'.repeat(limits.values)}0]}`))?.tag).toBe(
      'too-big',
    );
  });
});

describe('XML', () => {
  it('reads prefixes, CDATA, references, comments and interleaved entries', () => {
    const xml = `<?xml version="1.0"?>
      <t:agent xmlns:t="urn:twamp-agent:yang:twamp-agent"><t:light>
        <t:session><t:reflector>::1</t:reflector><t:name><![CDATA[<!DOCTYPE]]>&amp;&#x41;</t:name></t:session>
        <!-- between --><t:reflector><t:name> r </t:name><t:udp-port> 9 </t:udp-port></t:reflector>
        <t:session><t:name>b</t:name><t:reflector>::1</t:reflector></t:session>
      </t:light></t:agent>`;
    expect(fromXml(xml)['twamp-agent:agent'].light).toEqual({
      reflector: [{ name: ' r ', 'udp-port': 9 }],
      session: [
        { name: '<!DOCTYPE&A', reflector: '::1' },
        { name: 'b', reflector: '::1' },
      ],
    });
  });

  it.each([
    ['<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', /DTDs and entities are refused/],
    ['<!DOCTYPE a SYSTEM "a.dtd"><a/>', /DTDs and entities are refused/],
    ['<a>&nbsp;</a>', /entity isn't defined/],
    ['<a>\n<b></a>', /line 2: .*end tag/],
    ['<p:a/>', /prefix "p" is not declared/],
    ['<a/>text', /text outside any element/],
    ['<a>'.repeat(40) + '</a>'.repeat(40), /nests deeper/],
    ['<a>'.repeat(100_000), /nests deeper/],
    [inAgent('<light operation="delete"/>'), /attribute "operation" of "light" is not supported/],
    [inAgent('<light>on</light>'), /light must hold named members/],
    [inAgent('<light/><light/>'), /light is given twice/],
    ['<agent/>', /agent needs xmlns="urn:twamp-agent:yang:twamp-agent"/],
    ['<agent xmlns="twamp-agent"/>', /agent needs xmlns=/],
  ])('refuses case %#', (xml, cause) => {
    expect(yangErrorOf(() => fromXml(xml))?.message).toMatch(cause);
  });
});

describe('request bodies', () => {
  it.each([[{ reflector: 'x' }], [[{ name: 'a', reflector: 'x' }]]])(
    'a list entry may be %j',
    (entry) => {
      expect(
        atOnce(decodeTargetSliced(schema, json({ 'twamp-agent:session': entry }), sessionA)),
      ).toEqual({
        name: 'a',
        reflector: 'x',
      });
    },
  );

  it.each([
    [
      { 'twamp-agent:session': [{ name: 'b' }] },
      /the body names session "b", but the path names "a"/,
    ],
    [{ 'twamp-agent:session': [{ name: 'a' }, { name: 'b' }] }, /must hold one session/],
    [{ 'twamp-agent:session': [] }, /must hold one session/],
    [{ 'twamp-agent:light': {} }, /must hold "twamp-agent:session" alone, not "twamp-agent:light"/],
    [{}, /must hold "twamp-agent:session"/],
  ])('%j does not fit its target', (body, cause) => {
    expect(
      yangErrorOf(() => atOnce(decodeTargetSliced(schema, json(body), sessionA)))?.message,
    ).toMatch(cause);
  });

  it('a new child is returned with its path', () => {
    const { path } = atOnce(
      decodeChildSliced(schema, json({ 'twamp-agent:session': [{ name: 'a/b' }] }), light),
    );
    expect(formatResource(path)).toBe('/twamp-agent:agent/light/session=a%2Fb');
  });

  it("a patch's value is decoded once its target is known, and its conditions hold", async () => {
    const node = schema.structures.find(({ name }) => name === 'yang-patch');
    const patch = (operation) =>
      `<yang-patch xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch"><patch-id>p</patch-id><edit>
        <edit-id>1</edit-id><operation>${operation}</operation><target>/</target>
        <value><repeat xmlns="urn:twamp-agent:yang:twamp-agent">2</repeat></value></edit></yang-patch>`;
    const merge = decodeMessage(schema, await parseDocument(patch('merge'), 'xml'), node);
    validateMessage(node, merge);
    expect(
      atOnce(
        decodeTargetSliced(schema, merge.edit[0].value, parsePath(schema, 'repeat', sessionA)),
      ),
    ).toBe(2);

    const removal = decodeMessage(schema, parseXml(patch('remove')), node);
    expect(yangErrorOf(() => validateMessage(node, removal))?.message).toMatch(
      /^value is allowed only when/,
    );
  });
});
