// What a running agent answers on its two ports.
import type { TestAgent } from '../../support/agent.js';
import type { Host } from '../../support/namespace.js';
import type { Offer } from '../compare.js';
import { ports } from '../network.js';

const monitoring = ['/metrics', '/healthz', '/readyz', '/identity'];
const documents = ['/', '/openapi.yaml', '/.well-known/host-meta'];
const session = 'twamp-agent:agent/light/session=stamp';
const resources = [
  '',
  '/yang-library-version',
  '/data',
  '/data/ietf-twamp:twamp',
  '/data/ietf-restconf-monitoring:restconf-state',
  '/data/ietf-yang-library:modules-state',
  '/data/ietf-yang-library:yang-library',
  `/data/${session}`,
  `/data/${session}/results`,
  `/data/${session}/reflector`,
  ...['running', 'intended', 'operational'].map((name) => `/ds/ietf-datastores:${name}/${session}`),
  '/operations',
  '/operations/twamp-agent:get-history',
].map((path) => `/restconf${path}`);
const streams = ['json', 'xml'].map((encoding) => `/restconf/streams/NETCONF/${encoding}`);

export async function collectRoutes(host: Host, agent: TestAgent): Promise<Offer> {
  async function ask(url: string, ...flags: string[]) {
    const format = '%{http_code}\n%{content_type}\n%header{allow}';
    const curl = ['curl', '-sSg', '--noproxy', '*', '-o', '/dev/null', '-w', format];
    const [status, type, allow] = (await host.succeed([...curl, ...flags, url])).split('\n');
    return {
      status: Number(status),
      type: type.split(';')[0] || undefined,
      methods: allow ? allow.split(', ').sort() : undefined,
    };
  }

  const offer: Offer = {};
  for (const path of [...monitoring, ...documents, ...resources]) {
    offer[`GET ${path}`] = await ask(agent.url + path);
  }
  for (const path of monitoring) {
    offer[`GET ${path} on --metrics-listen`] = await ask(`127.0.0.1:${ports.metrics}${path}`);
  }
  for (const path of resources) {
    const accept = 'Accept: application/yang-data+xml';
    offer[`GET ${path} as XML`] = await ask(agent.url + path, '-H', accept);
  }
  for (const path of [...resources, ...streams]) {
    offer[`OPTIONS ${path}`] = await ask(agent.url + path, '-X', 'OPTIONS');
  }
  for (const path of streams) offer[`HEAD ${path}`] = await ask(agent.url + path, '--head');

  const { module: modules } = await agent.get('ietf-yang-library:modules-state');
  for (const { name, revision, feature, schema } of modules) {
    offer[`module ${name} in the YANG library`] = { features: feature };
    if (!schema) continue;
    const url = `${agent.url}/restconf/yang/${name}@${revision}.yang`;
    offer[`GET /restconf/yang/${name}@REVISION.yang`] = await ask(url);
  }
  const { capability } = await agent.get('ietf-restconf-monitoring:restconf-state/capabilities');
  offer['RESTCONF'] = { capabilities: capability.sort() };
  return offer;
}
