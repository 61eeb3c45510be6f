// The YANG compiler's entry point, which scripts/build-model.js bundles and runs.
import { compile } from './compile.js';
import { openApi, type Manifest } from './openapi.js';
import { modelReference } from './reference.js';
import { runtimeFiles } from './runtime.js';
import { readModules } from './statements.js';
import { typeDeclarations } from './typescript.js';

export interface CompilerInput {
  readonly moduleFiles: readonly string[];
  readonly manifest: Manifest;
  /** The text of openapi-base.yaml. */
  readonly openApiBase: string;
}

export interface CompilerOutput {
  /** The text of each generated source file, by file name. */
  readonly sources: Record<string, string>;
  /** The text of each committed document, by its path in the repository. */
  readonly documents: Record<string, string>;
}

export function generate({ moduleFiles, manifest, openApiBase }: CompilerInput): CompilerOutput {
  const model = compile(readModules(moduleFiles));
  return {
    sources: {
      ...runtimeFiles(model),
      'types.ts': typeDeclarations(model),
    },
    documents: {
      'openapi.yaml': openApi(model, openApiBase, manifest),
      'docs/model.md': modelReference(model),
    },
  };
}
