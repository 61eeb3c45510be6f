import { createHash } from 'node:crypto';
import type { Module, Schema, Submodule, ViewObject } from '../yang/index.js';

/** The datastores of RFC 8342. With no templates to expand, `intended` is `running`. */
export const datastoreNames = ['running', 'intended', 'operational'] as const;

/** The URL from which a client can fetch a file's source, if there is such a URL. */
export type LocateSource = (file: Module | Submodule) => string | undefined;

/** The top-level state of ietf-yang-library, which tells a client the server's modules. */
export function yangLibraryState({ modules }: Schema, locate: LocateSource): ViewObject {
  const id = createHash('sha256').update(JSON.stringify(modules)).digest('hex').slice(0, 16);
  return {
    'ietf-yang-library:yang-library': { ...yangLibrary(modules, locate), 'content-id': id },
    'ietf-yang-library:modules-state': {
      'module-set-id': id,
      module: modules.map((module) => legacyEntry(module, modules, locate)),
    },
  };
}

/** The `yang-library` container (RFC 8525). */
function yangLibrary(modules: readonly Module[], locate: LocateSource): ViewObject {
  const fileEntry = (file: Module | Submodule): ViewObject => {
    const location = locate(file);
    return { name: file.name, revision: file.revision, location: location && [location] };
  };
  const entry = (module: Module): ViewObject => {
    const { namespace, features: feature, deviations: deviation } = module;
    const submodule = module.submodules?.map(fileEntry);
    return { ...fileEntry(module), namespace, submodule, feature, deviation };
  };
  const name = 'complete';
  return {
    'module-set': [
      {
        name,
        module: modules.filter(({ implemented }) => implemented).map(entry),
        'import-only-module': modules.filter(({ implemented }) => !implemented).map(entry),
      },
    ],
    schema: [{ name, 'module-set': [name] }],
    datastore: datastoreNames.map((each) => ({ name: `ietf-datastores:${each}`, schema: name })),
  };
}

/** An entry of `modules-state` (RFC 7895), which older clients read instead. */
function legacyEntry(module: Module, modules: readonly Module[], locate: LocateSource): ViewObject {
  const { name, revision, namespace, features, deviations, implemented } = module;
  return {
    name,
    revision,
    schema: locate(module),
    namespace,
    feature: features,
    deviation: modules
      .filter((other) => deviations.includes(other.name))
      .map((other) => ({ name: other.name, revision: other.revision })),
    'conformance-type': implemented ? 'implement' : 'import',
    submodule: module.submodules?.map((file) => ({
      name: file.name,
      revision: file.revision,
      schema: locate(file),
    })),
  };
}
