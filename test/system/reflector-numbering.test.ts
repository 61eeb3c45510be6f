import { describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { lacksNamespaces, routed } from '../support/namespace.js';
import { reaches } from '../support/owamp.js';
import { startDaemon } from '../support/perfsonar.js';
import { lacks, lacksPerfsonar } from '../support/tools.js';
import { addSession, startResponder } from './two-way.js';

// The sender's sequence number: first in a request, and 24 octets into a reply.
const requests = 'iifname "to-near" meta l4proto udp';
const replies = 'iifname "to-far" meta l4proto udp';
const losesOut = `${requests} @th,64,32 { 5, 6, 12 } drop`;
const losesBack = `${replies} @th,256,32 { 5, 6, 12 } drop`;
// Makes any server look like one that copies. veth does not verify the checksum that this spoils.
const copies = `${replies} @th,64,32 set @th,256,32`;

/** Measures through a router with these rules. Returns the losses and the probes that are in no figure. */
async function measure(
  rules: string[],
  { measurement = {}, serve = startResponder, family = 'ipv4' } = {},
) {
  const { near, router, far } = routed();
  router.nft(`table inet faults {
    counter sent {}
    chain forward {
      type filter hook forward priority 0
      ${[`${requests} counter name sent`, ...rules].join('\n')}
    }
  }`);
  const [agent] = await Promise.all([startAgent({ host: near }), serve(far)]);
  const { path } = await addSession(agent, {
    protocol: 'twamp',
    address: far[family],
    count: 30,
    interval: '0.05',
    measurement: { 'loss-timeout': '1', 'stateful-reflector': undefined, ...measurement },
  });
  const { total } = await reaches(agent, path, 'finished');
  expect(total).toMatchObject({ 'duplicate-packets': '0', 'invalid-packets': '0' });
  return {
    forward: total.forward['lost-packets'],
    reverse: total.reverse['lost-packets'],
    unknown: total['unattributed-lost-packets'],
    repeats: router.nftCounters().sent - total['sent-packets'],
  };
}

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl'))('a full TWAMP server', () => {
  const back = { forward: '0', reverse: '3', unknown: '0', repeats: 1 };

  test.concurrent('that copies the sequence number gives no direction', async () => {
    const found = await measure([losesOut, copies]);
    expect(found).toEqual({ forward: '0', reverse: '0', unknown: '3', repeats: 1 });
  });

  test.concurrent('of ours shows loss on the way back by one repeated probe', async () => {
    expect(await measure([losesBack], { family: 'ipv6' })).toEqual(back);
  });

  test.skipIf(lacksPerfsonar()).concurrent('of perfSONAR does so too', async () => {
    const serve = (far) => startDaemon(far, 'twamp', { address: far.ipv4, port: 862 });
    expect(await measure([losesBack], { serve })).toEqual(back);
  });

  test.concurrent.each([
    [true, { ...back, repeats: 0 }],
    [false, { forward: undefined, reverse: undefined, unknown: '3', repeats: 0 }],
  ])('is not asked if stateful-reflector is %s', async (isStateful, expected) => {
    const measurement = { 'stateful-reflector': isStateful };
    expect(await measure([losesBack], { measurement })).toEqual(expected);
  });
});
