import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFile } from './scratch.js';

export const yangFolder = fileURLToPath(new URL('../../yang', import.meta.url));

// yanglint finds the submodules beside their module.
const modules = ['ietf-twamp', 'twamp-agent-deviations', 'twamp-agent'].map((name) =>
  join(yangFolder, `${name}.yang`),
);
const monitoring = join(yangFolder, 'protocol/ietf-restconf-monitoring.yang');

/**
 * `config` is a whole configuration, `data` the same with state, and `get` any part of either.
 * For `rpc`, `reply` and `notif` the top-level member is the operation's or notification's name.
 */
type Kind = 'config' | 'data' | 'get' | 'rpc' | 'reply' | 'notif';

/**
 * What yanglint has against a document (an object, or JSON or XML text, with or without
 * RESTCONF's `data` around it); the empty string if it is valid.
 */
export function yanglint(kind: Kind, document: string | object) {
  return runYanglint(kind, document).complaint;
}

/** Also gives the document as yanglint prints it: canonical JSON. */
export function runYanglint(kind: Kind, document: string | object) {
  const text = typeof document === 'string' ? document : JSON.stringify(document);
  const file = text.trimStart().startsWith('<')
    ? scratchFile('document.xml', bareXml(text))
    : scratchFile('document.json', bareJson(text));
  const library = text.includes('ietf-yang-library') && kind !== 'config' ? ['-y'] : [];
  const options = ['-t', kind, '-f', 'json', '-e', '-F', 'ietf-twamp:*', ...library];
  const { status, stdout, stderr, error } = spawnSync(
    'yanglint',
    [...options, ...modules, monitoring, file],
    { encoding: 'utf8', maxBuffer: 2 ** 28, env: { ...process.env, TZ: 'UTC' } },
  );
  if (error) throw error;
  return { complaint: status === 0 ? '' : stderr || `exit status ${status}`, canonical: stdout };
}

function bareJson(text: string) {
  return /^\s*{\s*"ietf-restconf:data"\s*:(.*)}\s*$/s.exec(text)?.[1] ?? text;
}

function bareXml(text: string) {
  return /^\s*(?:<\?xml[^>]*>\s*)?<(data|config)\b[^>]*>(.*)<\/\1>\s*$/s.exec(text)?.[2] ?? text;
}
