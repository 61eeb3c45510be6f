import { fromRoot } from '../../scripts/files.js';
import { scratchFile, start } from './processes.js';

export const twampAgent = [process.execPath, fromRoot('dist/cli/main.js')];

/** Starts the built `twamp-agent serve` with its API on a free loopback port. */
export async function startAgent({ core, config, args = [], env } = {}) {
  const file = config ? ['--config', scratchFile('config.json', JSON.stringify(config))] : [];
  const command = [...twampAgent, 'serve', '--listen', '127.0.0.1:0', ...file, ...args];
  const program = start(command, { core, env });
  const [line] = await program.prints(/^.*"msg":"ready".*\n/m);
  const url = new URL(JSON.parse(line).restconf).origin;

  /** Returns the body of the answer, and throws unless that is a success. */
  async function request(method, path, document) {
    const response = await fetch(url + path, {
      method,
      headers: { 'content-type': 'application/yang-data+json' },
      body: document && JSON.stringify(document),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${text}`);
    return text;
  }

  return {
    ...program,
    url,
    request,
    /** The value at a path under /restconf/data, without its wrapping member. */
    get: async (path) =>
      Object.values(JSON.parse(await request('GET', `/restconf/data/${path}`)))[0],
    /** Merges a whole configuration document into the running one. */
    configure: (document) => request('PATCH', '/restconf/data', { 'ietf-restconf:data': document }),
  };
}
