import { compile } from './compile.js';
import { openApi } from './openapi.js';
import { modelReference } from './reference.js';
import { runtimeFiles } from './runtime.js';
import { readModules } from './statements.js';
import { typeDeclarations } from './typescript.js';

/** Everything that is made from the modules: sources by file name, documents by path. */
export function generate(moduleFiles, manifest) {
  const schema = compile(readModules(moduleFiles));
  return {
    sources: { ...runtimeFiles(schema), 'types.ts': typeDeclarations(schema) },
    documents: {
      'openapi.yaml': openApi(schema, manifest),
      'docs/model.md': modelReference(schema),
    },
  };
}
