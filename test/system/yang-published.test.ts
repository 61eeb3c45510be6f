import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/tools.js';
import { yangFolder } from '../support/yanglint.js';

const published = fileURLToPath(new URL('../../../shared/yang', import.meta.url));

/** A module as yanglint prints it, less the prose. */
function printed(format: string, file: string) {
  return execFileSync('yanglint', ['-f', format, file], { encoding: 'utf8' })
    .replace(/\b(description|reference|organization|contact)\s+"(?:[^"\\]|\\.)*";/g, '')
    .replace(/\s+/g, ' ')
    .replaceAll(' { }', ';')
    .split(/(?<=[;{}]) /);
}

describe.skipIf(lacks('yanglint') || !existsSync(published))('beside the published modules', () => {
  it.each(['info', 'yang'])('our ietf-twamp is the same in format %s', (format) => {
    const ours = printed(format, join(yangFolder, 'ietf-twamp.yang'));
    expect(ours).toContain('leaf repeat-interval {');
    expect(ours).toEqual(printed(format, join(published, 'ietf-twamp@2021-11-17.yang')));
  });

  it('our ietf-restconf-monitoring compiles to the same schema', () => {
    const ours = printed('info', join(yangFolder, 'protocol/ietf-restconf-monitoring.yang'));
    expect(ours).toEqual(
      printed('info', join(published, 'ietf-restconf-monitoring@2017-01-26.yang')),
    );
  });
});
