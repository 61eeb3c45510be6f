import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile } from '../../scripts/model/compile.js';
import { runtimeFiles } from '../../scripts/model/runtime.js';
import { readModules } from '../../scripts/model/statements.js';
import { schema } from '../../src/model/generated/schema.js';
import { decodeObject, formatPath, validate, YangError } from '../../src/yang/index.js';
import type { Schema } from '../../src/yang/index.js';
import { scratchFolder } from './scratch.js';

export const kitchenFile = fileURLToPath(new URL('../fixtures/yang/kitchen.yang', import.meta.url));

/** The schema of one YANG file, made as the build makes the agent's. */
export async function schemaOf(file: string): Promise<Schema> {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(runtimeFiles(compile(readModules([file]))))) {
    writeFileSync(join(folder, name), text);
  }
  return (await import(join(folder, 'schema.ts'))).schema;
}

/** A valid, canonical tree. */
export function treeOf(document: object, model = schema) {
  const tree = decodeObject(model, document);
  validate(model, tree);
  return tree;
}

/** The YangError that an action throws, with its path as text. */
export function yangErrorOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (!(error instanceof YangError)) throw error;
    const { tag, appTag, message, line, path } = error;
    return { tag, appTag, message, line, path: path && formatPath(path) };
  }
  return undefined;
}

export const agentWith = (members: object) => ({ 'twamp-agent:agent': members });
export const twampWith = (members: object) => ({ 'ietf-twamp:twamp': members });

/** A document with Light sessions, which need only say how they differ from a plain one. */
export const sessions = (...entries: object[]) =>
  agentWith({
    light: { session: entries.map((entry) => ({ name: 'a', reflector: '::1', ...entry })) },
  });

/** A document with one test-session-request. */
export function request(members: object) {
  const entry = { name: 'r', 'reflector-ip': '::1', ...members };
  const connection = { name: 'c', 'server-ip': '::1', 'test-session-request': [entry] };
  return twampWith({ client: { 'ctrl-connection': [connection] } });
}
