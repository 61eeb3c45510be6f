import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkConfiguration } from '../../src/agent/checks.js';
import { schema } from '../../src/model/generated/schema.js';
import { limits, readConfigFile } from '../../src/yang/index.js';
import { scratchFile } from '../support/scratch.js';

const page = readFileSync('docs/configuration.md', 'utf8');
const examplesIn = (text: string) =>
  [...text.matchAll(/^```(?:json|yaml|xml)\n(.*?)^```/gms)].map((match) => match[1]);
const read = async (example: string) =>
  (await readConfigFile(schema, scratchFile('example', example))).config;

describe('docs/configuration.md', () => {
  it.each(examplesIn(page))('has an example %# that the agent accepts', async (example) => {
    const config = await read(example);
    checkConfiguration(config);
    expect(config).not.toEqual({});
  });

  it('says the same in three formats', async () => {
    const [json, yaml, xml] = await Promise.all(
      examplesIn(page.split('## File formats')[1]).map(read),
    );
    expect([yaml, xml]).toEqual([json, json]);
  });

  it('states the limits that hold', () => {
    const stated = [...page.matchAll(/\| ([\d,]+)( MiB)? +\|$/gm)].map(
      ([, number, unit]) => Number(number.replaceAll(',', '')) * (unit ? 2 ** 20 : 1),
    );
    const { fileBytes, values, listEntries, valueLength, nesting } = limits;
    expect(stated).toEqual([fileBytes, values, listEntries, valueLength, nesting]);
  });
});
