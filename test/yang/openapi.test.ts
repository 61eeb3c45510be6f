import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { schema } from '../../src/model/generated/schema.js';
import { arbitraryConfig } from '../support/arbitrary-config.js';
import { sessions } from '../support/model.js';

describe('openapi.yaml', () => {
  it("gets no error and no warning from Redocly's linter", () => {
    const env = {
      ...process.env,
      REDOCLY_TELEMETRY: 'off',
      REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true',
    };
    const command = [
      'node_modules/@redocly/cli/bin/cli.js',
      'lint',
      '--format=json',
      'openapi.yaml',
    ];
    const { stdout } = spawnSync(process.execPath, command, { env, encoding: 'utf8' });
    expect(JSON.parse(stdout).problems).toEqual([]);
  });

  it('describes the configurations that the model allows', () => {
    const { components } = parse(readFileSync('openapi.yaml', 'utf8'));
    const ajv = new Ajv2020({ strict: false, validateFormats: false });
    const fits = ajv.compile({ components, $ref: '#/components/schemas/Datastore' });
    fc.assert(
      fc.property(arbitraryConfig(schema), (tree) => fits(tree)),
      { numRuns: 30 },
    );
    expect(fits(sessions({ 'test-packet-dscp': 64 }))).toBe(false);
    expect(fits(sessions({ lambda: 0.1 }))).toBe(false);
  });
});
