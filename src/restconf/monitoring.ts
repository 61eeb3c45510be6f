import { createHash } from 'node:crypto';
import type { Module, Schema, Submodule, ViewObject } from '../yang/index.js';
import { streamName, streamUrl } from './event-streams.js';
import { apiRoot, datastoreNames } from './uri.js';

const capabilities = [
  'defaults:1.0?basic-mode=explicit',
  'depth:1.0',
  'fields:1.0',
  'with-defaults:1.0',
  'with-operational-defaults:1.0',
  'yang-patch:1.0',
].map((name) => `urn:ietf:params:restconf:capability:${name}`);

export const sourceUrl = ({ name, revision }: Module | Submodule): string =>
  `${apiRoot}/yang/${name}@${revision}.yang`;

/** The URL of a file's source, if this server has the source. */
type Locate = (file: Module | Submodule) => string | undefined;

/** The top-level state in which the server describes itself. Its URLs start with `origin`. */
export function monitoringState({ modules }: Schema, origin: string): ViewObject {
  const id = createHash('sha256').update(JSON.stringify(modules)).digest('hex').slice(0, 16);
  const locate: Locate = (file) =>
    file.source === undefined ? undefined : origin + sourceUrl(file);
  return {
    'ietf-restconf-monitoring:restconf-state': restconfState(origin),
    'ietf-yang-library:yang-library': { ...yangLibrary(modules, locate), 'content-id': id },
    'ietf-yang-library:modules-state': {
      'module-set-id': id,
      module: modules.map((module) => legacyEntry(module, modules, locate)),
    },
  };
}

/** RFC 8040, section 9. */
function restconfState(origin: string): ViewObject {
  const stream = {
    name: streamName,
    description: 'Every notification, as it happens',
    'replay-support': false,
    access: (['json', 'xml'] as const).map((encoding) => ({
      encoding,
      location: origin + streamUrl(encoding),
    })),
  };
  return { capabilities: { capability: capabilities }, streams: { stream: [stream] } };
}

/** RFC 8525. */
function yangLibrary(modules: readonly Module[], locate: Locate): ViewObject {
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

/** RFC 7895, for older clients. */
function legacyEntry(module: Module, modules: readonly Module[], locate: Locate): ViewObject {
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
