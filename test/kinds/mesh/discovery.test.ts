import { describe, expect, it } from 'vitest';
import { PeerDiscovery } from '../../../src/kinds/mesh/discovery.js';

/** Each call lists the mesh once, with these answers or error codes for the two families. */
function discover(mesh) {
  let answers;
  const discovery = new PeerDiscovery(async (_, family) => {
    if (Array.isArray(answers[family])) return answers[family];
    throw Object.assign(new Error('look-up failed'), { code: answers[family] });
  });
  return async (ipv4, ipv6 = 'ENOTFOUND' as string | string[]) => {
    answers = { ipv4, ipv6 };
    const { peers, problem } = await discovery.list(mesh);
    return { peers, addresses: peers.map(({ address }) => address), problem };
  };
}

const [a, b, six] = ['192.0.2.1', '192.0.2.2', '2001:db8::1'];
const service = { 'dns-name': 'agents' };

describe('discovery', () => {
  it('lists every address of a DNS name, in both families', async () => {
    expect(await discover(service)([a, b], [six])).toMatchObject({
      addresses: [a, b, six],
      problem: undefined,
    });
  });

  it.each(['EAI_AGAIN', 'ENOTFOUND'])('keeps the last list on %s, and says so', async (code) => {
    const list = discover(service);
    await list([a], [six]);
    expect(await list(code, code)).toMatchObject({
      addresses: [a, six],
      problem: expect.stringContaining('cannot resolve agents'),
    });
    expect(await list([b])).toMatchObject({ addresses: [b], problem: undefined });
  });

  it('keeps one family when only its query is lost', async () => {
    const list = discover(service);
    await list([a], [six]);
    const { addresses, problem } = await list([b], 'EAI_AGAIN');
    expect(addresses).toEqual([b, six]);
    expect(problem).toContain('no name server answered');
  });

  it('sees no problem in a family that never had an address', async () => {
    expect((await discover(service)([a], 'EAI_AGAIN')).problem).toBeUndefined();
  });

  it('takes one address in each family for a listed host, and stays with it', async () => {
    const list = discover({ peer: ['far'] });
    expect((await list([a, b], [six])).peers).toEqual([
      { address: a, family: 'ipv4', host: 'far' },
      { address: six, family: 'ipv6', host: 'far' },
    ]);
    expect((await list([b, a])).addresses).toEqual([a]);
    expect((await list([b])).addresses).toEqual([b]);
  });

  it('lists an address once however it is written, even while a name fails', async () => {
    const list = discover({ peer: ['[2001:DB8:0::1]', six, `::ffff:${a}`, a, 'far'] });
    expect((await list('EAI_AGAIN')).addresses).toEqual([six, a]);
  });
});
