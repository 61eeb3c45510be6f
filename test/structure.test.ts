import { ESLint } from 'eslint';
import typescript from 'typescript-eslint';
import { describe, expect, it } from 'vitest';
import { structureFaults } from '../scripts/structure.js';

const faultsIn = (files: Record<string, string>) => structureFaults(new Map(Object.entries(files)));

describe('folders that import each other', () => {
  it('passes imports that go one way, and any inside a folder', () => {
    const files = {
      'src/a/index.ts': "import './deep/x.js'; import './y.js'; import '../b/z.js';",
      'src/a/y.ts': "import './index.js'; import 'node:fs';",
      'src/a/deep/x.ts': "import '../../b/z.js';",
      'src/b/z.ts': '',
    };
    expect(faultsIn(files)).toEqual([]);
  });

  it('names the folders and an import each way, though no file is in a cycle', () => {
    const files = {
      'src/k/a/one.ts': "import type { T } from '../b/two.js';",
      'src/k/b/three.ts': "export { f } from '../a/deep/four.js';",
    };
    expect(faultsIn(files)).toEqual([
      'folders import each other: src/k/a -> src/k/b -> src/k/a ' +
        '(src/k/a/one.ts imports ../b/two.js; src/k/b/three.ts imports ../a/deep/four.js)',
    ]);
  });

  it('finds a folder and its subfolder', () => {
    const files = { 'src/a/x.ts': "import './b/y.js';", 'src/a/b/y.ts': "import '../z.js';" };
    expect(faultsIn(files)).toEqual([expect.stringContaining('src/a/* -> src/a/b -> src/a/*')]);
  });

  it('finds a circle of three, and follows import()', () => {
    const files = {
      'src/a/x.ts': "import '../b/x.js';",
      'src/b/x.ts': "await import('../c/x.js');",
      'src/c/x.ts': "import '../a/y.js';",
    };
    expect(faultsIn(files)).toEqual([expect.stringContaining('src/a -> src/b -> src/c -> src/a')]);
  });
});

describe('a name that is exported twice', () => {
  it.each(['class Link {}', 'type Link = 1;', 'const a = 1, Link = 2;', 'function Link() {}'])(
    'is found in `export %s`',
    (declaration) => {
      const files = { 'src/a.ts': 'export interface Link {}', 'src/b.ts': `export ${declaration}` };
      expect(faultsIn(files)).toEqual(['Link is exported by src/a.ts and src/b.ts: rename one']);
    },
  );

  it('is not a re-export, a private name, or a table with its type', () => {
    const files = {
      'src/a.ts': 'export const Mode = {}; export type Mode = 1;',
      'src/b.ts': "export { Mode } from './a.js';",
      'src/c.ts': 'const Mode = 1;',
    };
    expect(faultsIn(files)).toEqual([]);
  });
});

describe('the style rules', () => {
  const eslint = new ESLint({ overrideConfig: typescript.configs.disableTypeChecked });

  async function complaintsAbout(code: string) {
    const [{ messages }] = await eslint.lintText(code, { filePath: 'src/example.ts' });
    return messages.map(({ message }) => message);
  }

  it.each([
    ['export class A { #b(): void {} c = this.#b; }', '`private`'],
    ['export const MAX_LENGTH = 1;', 'camelCase'],
    ['export const retryDelay = 5;', 'unit'],
    ['export class A { sentAt = 0; }', 'unit'],
    ['export interface A { timeout?: number }', 'unit'],
    ['export const f = (interval: number): number => interval;', 'unit'],
  ])('refuse `%s`', async (code, complaint) => {
    expect(await complaintsAbout(code)).toContainEqual(expect.stringContaining(complaint));
  });

  it('take a unit in the name or in the type', async () => {
    const code = 'type Seconds = number; export interface A { waitMs: number; timeout: Seconds }';
    expect(await complaintsAbout(code)).toEqual([]);
  });
});
