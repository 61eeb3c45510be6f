import { once } from 'node:events';
import { connect, createServer, Socket } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { saveSyn, setTcpDscp, readSynDscp } from '../../src/socket/index.js';
import { dscpOfIpHeader } from '../../src/socket/tcp.js';

/** Connects over loopback with this DSCP on the SYN, and returns the server's end. */
async function acceptSyn(listenOn: string, host: string, dscp: number, savesSyn = true) {
  const server = createServer().listen(0, listenOn);
  await once(server, 'listening');
  if (savesSyn) saveSyn(server);
  // Binding creates the descriptor before the SYN leaves.
  const client = connect({ port: server.address().port, host, localAddress: host });
  client.once('connectionAttempt', () => setTcpDscp(client, dscp));
  const [accepted] = await once(server, 'connection');
  onTestFinished(() => {
    client.destroy();
    accepted.destroy();
    server.close();
  });
  return accepted;
}

// The kernel builds the SYN, and clears the two ECN bits of whatever TCP is given. So 63 comes back
// only if both the marking and the reading use exactly the upper six bits.
test.each([
  ['127.0.0.1', '127.0.0.1'],
  ['::1', '::1'],
  ['::ffff:127.0.0.1', '127.0.0.1'],
])('a server on %s reads, once, the DSCP of a SYN from %s', async (listenOn, host) => {
  for (const dscp of [0, 1, 10, 46, 63]) {
    const accepted = await acceptSyn(listenOn, host, dscp);
    expect([readSynDscp(accepted), readSynDscp(accepted)]).toEqual([dscp, undefined]);
  }
});

// The first word of a header, from the figures of RFC 791 section 3.1 and RFC 8200 section 3. The
// code points are those of RFC 3246 (EF) and RFC 2597 (AF11), and ECN is RFC 3168's.
test.each([
  // Version, IHL, DSCP, ECN, total length.
  ['IPv4 with EF', '0100 0101 101110 00 0000000000111100', 46],
  ['IPv4 with AF11, options and CE', '0100 1111 001010 11 1111111111111111', 10],
  ['IPv4 with only CE', '0100 0101 000000 11 0000000000111100', 0],
  // Version, DSCP, ECN, flow label.
  ['IPv6 with EF', '0110 101110 00 00000000000000000000', 46],
  ['IPv6 with AF11, CE and a flow label', '0110 001010 11 11111111111111111111', 10],
  ['IPv6 with only CE and a flow label', '0110 000000 11 11111111111111111111', 0],
])('the DSCP is found in a header of %s', (_, bits, dscp) => {
  const header = Buffer.alloc(4);
  header.writeUInt32BE(parseInt(bits.replaceAll(' ', ''), 2));
  expect(dscpOfIpHeader(header)).toBe(dscp);
});

test('a server that does not save SYNs reads no DSCP', async () => {
  expect(readSynDscp(await acceptSyn('127.0.0.1', '127.0.0.1', 46, false))).toBeUndefined();
});

test('a socket that is not open is left alone', () => {
  const socket = new Socket();
  setTcpDscp(socket, 46);
  expect(readSynDscp(socket)).toBeUndefined();
});
