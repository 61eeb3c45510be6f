import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect } from 'vitest';
import type { Host } from './namespace.js';
import { start, twampAgent } from './processes.js';
import { scratchFile } from './scratch.js';

export interface AgentOptions {
  /** A document to write to a file, or the path of one. */
  config?: object | string;
  stateDir?: string;
  /** Further `serve` flags. The API takes a free loopback port unless these hold `--listen`. */
  args?: string[];
  env?: Record<string, string | undefined>;
  /** Runs the agent in this namespace, and reaches it with curl. */
  host?: Host;
  /** Put before the command line, such as `['prlimit', '--nofile=64']`. */
  wrapper?: string[];
  /** Sent with every request. */
  headers?: Record<string, string>;
}

export type TestAgent = Awaited<ReturnType<typeof startAgent>>;

const agentPath = 'twamp-agent:agent';

/** RESTCONF paths of things by name. */
export const paths = {
  lightSession: (name: string) => `${agentPath}/light/session=${encodeURIComponent(name)}`,
  reflector: (name: string) => `${agentPath}/light/reflector=${encodeURIComponent(name)}`,
  probe: (name: string) => `${agentPath}/probe=${encodeURIComponent(name)}`,
  twampSession: (name: string) =>
    `ietf-twamp:twamp/session-sender/test-session=${encodeURIComponent(name)}`,
};

/** Starts the built `twamp-agent serve` and waits until it listens. */
export async function startAgent(options: AgentOptions = {}) {
  const { config, stateDir, args = [], env, host, wrapper = [] } = options;
  const configFile = typeof config === 'object' ? scratchFile('config.json', config) : config;
  const command = [
    ...wrapper,
    ...twampAgent,
    'serve',
    ...(args.includes('--listen') ? [] : ['--listen', '127.0.0.1:0']),
    ...(configFile ? ['--config', configFile] : []),
    ...(stateDir ? ['--state-dir', stateDir] : []),
    ...args,
  ];
  const process = host ? host.start(command, { env }) : start(command, { env });
  const [line] = await process.prints(/^.*"msg":"ready".*\n/m);
  const ready = JSON.parse(line);
  const url = new URL(ready.restconf).origin;

  /** Any request, to a path or a full URL. `body` is the parsed JSON, where it is JSON. */
  async function request(method: string, path: string, document?: object | string, headers = {}) {
    const body = typeof document === 'object' ? JSON.stringify(document) : document;
    const all = { 'content-type': 'application/yang-data+json', ...options.headers, ...headers };
    const target = path.startsWith('/') ? url + path : path;
    const { status, text } = await (host ? curlIn(host) : fetchText)(method, target, all, body);
    return { status, text, body: text.startsWith('{') ? JSON.parse(text) : undefined };
  }

  async function succeed(method: string, path: string, document?: object) {
    const { status, text, body } = await request(method, path, document);
    if (status >= 300) throw new Error(`${method} ${path} gave ${status}: ${text}`);
    return body;
  }

  const data = (path: string) => `/restconf/data${path && '/'}${path}`;

  /** The value at a path under /restconf/data, without its wrapping member or one-entry array. */
  async function get(path: string) {
    const [value] = Object.values(await succeed('GET', data(path)));
    return Array.isArray(value) && /=[^/]*$/.test(path.split('?')[0]) ? value[0] : value;
  }

  const results = (path: string) =>
    get(`${path}/${path.startsWith(agentPath) ? '' : 'twamp-agent:'}results`);

  const metrics = async () => parseMetrics((await request('GET', '/metrics')).text);

  return {
    process,
    url,
    /** The origin of --metrics-listen. */
    metricsUrl: new URL(ready.metrics).origin,
    configFile,
    request,
    get,
    // These throw unless the answer is a success; use `request` to look at a refusal.
    put: (path: string, document: object) => succeed('PUT', data(path), document),
    post: (path: string, document: object) => succeed('POST', data(path), document),
    patch: (path: string, document: object) => succeed('PATCH', data(path), document),
    delete: (path: string) => succeed('DELETE', data(path)),
    /** Merges a whole configuration document into the running one. */
    configure: (document: object) => succeed('PATCH', data(''), { 'ietf-restconf:data': document }),
    /** Invokes one of twamp-agent's operations and returns its output. */
    async invoke(name: string, input: object = {}) {
      const path = `/restconf/operations/twamp-agent:${name}`;
      const answer = await succeed('POST', path, { 'twamp-agent:input': input });
      return answer?.['twamp-agent:output'];
    },
    /** The `results` of the session at one of `paths`. */
    results,
    /** Waits until the session at one of `paths` has this status, and returns its results. */
    async reaches(path: string, status: string) {
      let seen;
      await expect.poll(async () => (seen = await results(path))).toMatchObject({ status });
      return seen;
    },
    metrics,
    /** The sum of the series that have this name and these labels, or undefined with none. */
    metric: async (name: string, labels: Record<string, string> = {}) =>
      sumOf(await metrics(), name, labels),
    /** The log so far, or its lines with one message. */
    logs: (message?: string) =>
      process.output.stdout
        .split('\n')
        .slice(0, -1)
        .map((text) => JSON.parse(text))
        .filter(({ msg }) => message === undefined || msg === message),
    signal: (signal: NodeJS.Signals) => process.child.kill(signal),
    stop: () => process.stop('SIGTERM'),
    kill: () => process.stop('SIGKILL'),
  };
}

async function fetchText(method: string, url: string, headers, body?: string) {
  const response = await fetch(url, { method, headers, body });
  return { status: response.status, text: await response.text() };
}

const curlIn = (host: Host) => async (method: string, url: string, headers, body?: string) => {
  const output = await host.succeed(
    [
      ...['curl', '-sSg', '--noproxy', '*', '-X', method, '-w', '%{http_code}', url],
      ...Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]),
      ...(body === undefined ? [] : ['--data-binary', '@-']),
    ],
    { input: body ?? '' },
  );
  return { status: Number(output.slice(-3)), text: output.slice(0, -3) };
};

/** The samples of a Prometheus text exposition. */
export function parseMetrics(text: string) {
  const unescape = (value: string) => value.replace(/\\(.)/g, (_, c) => (c === 'n' ? '\n' : c));
  return text
    .split('\n')
    .filter((line) => line && !line.startsWith('#'))
    .map((line) => {
      const [, name, labels = '', value] = line.match(/^(\w+)(?:\{(.*)\})? (\S+)$/s)!;
      const pairs = [...labels.matchAll(/(\w+)="((?:[^"\\]|\\.)*)"/gs)];
      return {
        name,
        labels: Object.fromEntries(pairs.map(([, label, text]) => [label, unescape(text)])),
        value: Number(value),
      };
    });
}

export function sumOf(samples: ReturnType<typeof parseMetrics>, name: string, labels = {}) {
  const matching = samples.filter(
    (sample) =>
      sample.name === name &&
      Object.entries(labels).every(([label, value]) => sample.labels[label] === value),
  );
  return matching.length > 0 ? matching.reduce((sum, { value }) => sum + value, 0) : undefined;
}

/**
 * A port that is free for both TCP and UDP, for configuration, which cannot say "any". It lies
 * below the kernel's ephemeral range, so no socket takes it by chance before the agent does.
 */
export async function freePort(): Promise<number> {
  const port = 10_000 + Math.floor(Math.random() * 22_000);
  const tcp = createServer().listen(port);
  const udp = createSocket('udp6').bind(port);
  const bound = await Promise.allSettled([once(tcp, 'listening'), once(udp, 'listening')]);
  await Promise.all([once(tcp.close(), 'close'), once(udp.close(), 'close')]);
  return bound.every(({ status }) => status === 'fulfilled') ? port : freePort();
}
