import { readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { compile } from '../../scripts/model/compile.js';
import { readModules } from '../../scripts/model/statements.js';
import { scratchFile } from '../support/scratch.js';

const module = (body: string, name = 'm') =>
  `module ${name} { yang-version 1.1; namespace "urn:${name}"; prefix m; ${body} }`;
const submodule = (name: string, body = '', owner = 'm') =>
  `submodule ${name} { yang-version 1.1; belongs-to ${owner} { prefix own; } revision 2026-01-01; ${body} }`;

const compiled = (...texts: string[]) =>
  compile(readModules(texts.map((text) => scratchFile('file.yang', text))));
const members = (node) => node.children.map(({ member }) => member);

describe('submodules', () => {
  it('see the definitions of their module and of each other, without including them', () => {
    const { root } = compiled(
      module('include a; include b; typedef small { type uint8; } container top { uses pair; }'),
      submodule('a', 'grouping pair { leaf x { type own:small; } leaf y { type word; } }'),
      submodule('b', 'typedef word { type string; default "hello"; }'),
    );
    expect(root.children).toMatchObject([
      {
        member: 'm:top',
        children: [
          { member: 'x', type: { name: 'uint8' } },
          { member: 'y', default: 'hello' },
        ],
      },
    ]);
  });

  it("put their nodes in the module's namespace, in the order of the includes", () => {
    const { root, rpcs } = compiled(
      submodule('a', 'container a; rpc go; augment "/own:top" { leaf x { type string; } }'),
      submodule('b', 'container b; augment "/top" { leaf y { type string; } }'),
      module('include b; include a; container top;'),
    );
    expect(members(root)).toEqual(['m:top', 'm:b', 'm:a']);
    expect(members(root.children[0])).toEqual(['y', 'x']);
    expect(rpcs).toMatchObject([{ member: 'm:go' }]);
  });

  it('may add a case to a choice that a later submodule adds', () => {
    const { root } = compiled(
      module('include a; include b; container top;'),
      submodule('a', 'augment "/top/pick" { leaf y { type string; } }'),
      submodule('b', 'augment "/top" { choice pick { leaf x { type string; } } }'),
    );
    expect(root.children[0].children).toMatchObject([
      { member: 'x', case: { excluded: ['y'] } },
      { member: 'y', case: { excluded: ['x'] } },
    ]);
  });

  it('give their definitions to a module that imports theirs, and are listed under theirs', () => {
    const a = submodule('a', 'feature fast; typedef word { type string; }');
    const { root, modules } = compiled(
      module('include a;'),
      a,
      module('import m { prefix other; } leaf x { type other:word; }', 'n'),
    );
    expect(root.children).toMatchObject([{ member: 'n:x', type: { base: 'string' } }]);
    expect(modules).toMatchObject([
      {
        name: 'm',
        features: ['fast'],
        submodules: [{ name: 'a', revision: '2026-01-01', source: a }],
      },
      { name: 'n', submodules: [] },
    ]);
  });

  const withA = module('include a;');
  const other = module('typedef word { type string; }', 'n');

  it.each([
    ['m.yang: include a: there is no such submodule', [withA]],
    ['m.yang: include n: there is no such submodule', [module('include n;'), other]],
    ['m.yang: include a: it belongs to n, not to m', [withA, submodule('a', '', 'n'), other]],
    ['a.yang: belongs-to n: there is no such module', [module(''), submodule('a', '', 'n')]],
    ['a.yang: belongs-to m: m.yang lacks "include a;"', [module(''), submodule('a')]],
    [
      'b.yang: belongs-to m: m.yang lacks "include b;"',
      [withA, submodule('a', 'include b;'), submodule('b')],
    ],
    ['include a: it is included twice', [module('include a; include a;'), submodule('a')]],
    ['submodule a: another file has the same name', [withA, submodule('a'), submodule('a')]],
    [
      'include a: its revision is 2026-01-01, not 2025-01-01',
      [module('include a { revision-date 2025-01-01; }'), submodule('a')],
    ],
    [
      'submodule a: the revision statement is missing',
      [withA, submodule('a').replace('revision 2026-01-01;', '')],
    ],
    ['both files need yang-version 1.1', [withA, submodule('a').replace('yang-version 1.1;', '')]],
    [
      'a.yang: import m: a file cannot import its own module',
      [withA, submodule('a', 'import m { prefix x; }')],
    ],
    [
      'a.yang: type n:word: no module has the prefix n',
      [
        module('import n { prefix n; } include a;'),
        submodule('a', 'leaf x { type n:word; }'),
        other,
      ],
    ],
  ])('stop the build with: %s', (message, texts) => {
    expect(() => compiled(...texts)).toThrow(message);
  });

  it.each([
    ['typedef x', 'typedef x { type string; }'],
    ['grouping x', 'grouping x { leaf y { type string; } }'],
    ['identity x', 'identity x;'],
    ['container x', 'container x;'],
    ['leaf x', 'augment "/top" { leaf x { type string; } }'],
    ['leaf y', 'augment "/top/pick" { leaf y { type string; } }'],
  ])('may not both define %s', (what, body) => {
    const top = module('include a; include b; container top { choice pick; }');
    expect(() => compiled(top, submodule('a', body), submodule('b', body))).toThrow(
      `b.yang: ${what}: it is already defined in a.yang`,
    );
  });
});

it('the generated types hold no code and import nothing, so that a browser page may use them', () => {
  const text = readFileSync('src/model/generated/types.ts', 'utf8');
  expect(text).not.toMatch(/^import\b/m);
  expect(transformSync(text, { loader: 'ts' }).code).toBe('');
});
