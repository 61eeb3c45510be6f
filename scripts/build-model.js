// Compiles yang/ into the agent's schema, validators and types, openapi.yaml and docs/model.md.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { fromRoot, importTypeScript, writeIfChanged } from './files.js';

const filesIn = (folder, ending = '') =>
  readdirSync(fromRoot(folder))
    .filter((name) => name.endsWith(ending))
    .map((name) => fromRoot(folder, name));
const generated = (name) => fromRoot('src/model/generated', name);

const moduleFiles = [
  ...filesIn('yang', '.yang'),
  ...filesIn('yang/protocol', '.yang'),
  ...['inet', 'yang'].map((kind) =>
    fileURLToPath(import.meta.resolve(`yang-js/schema/ietf-${kind}-types.yang`)),
  ),
];

/** A digest of all that goes in and comes out, so that an unchanged model costs no time. */
function fingerprint() {
  const hash = createHash('sha256');
  const outputs = ['schema.ts', 'types.ts', 'validators.js', 'validators.d.ts'].map(generated);
  const others = ['package.json', 'scripts/build-model.js', 'openapi.yaml', 'docs/model.md'].map(
    (name) => fromRoot(name),
  );
  for (const file of [...moduleFiles, ...filesIn('scripts/model'), ...outputs, ...others]) {
    hash.update(existsSync(file) ? readFileSync(file) : 'absent');
  }
  return hash.digest('hex');
}

const stamp = generated('.fingerprint');
if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== fingerprint()) {
  const { generate } = await importTypeScript('scripts/model/generate.ts', 'model-compiler.js');
  const { sources, documents } = generate({
    moduleFiles,
    manifest: JSON.parse(readFileSync(fromRoot('package.json'), 'utf8')),
    openApiBase: readFileSync(fromRoot('scripts/model/openapi-base.yaml'), 'utf8'),
  });
  for (const [name, text] of Object.entries(sources)) {
    writeIfChanged(
      generated(name),
      `// Generated from yang/ by scripts/build-model.js.\n${text}\n`,
    );
  }
  for (const [name, text] of Object.entries(documents)) writeIfChanged(fromRoot(name), text);
  writeIfChanged(stamp, fingerprint());
}
