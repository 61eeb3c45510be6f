import { once } from 'node:events';
import { connect, createServer, Socket } from 'node:net';
import { expect, test } from 'vitest';
import { saveSyn, setTcpDscp, synDscp } from '../../src/socket/index.js';

test.each(['127.0.0.1', '::1'])('a server reads the DSCP of a SYN from %s', async (host) => {
  const server = createServer().listen(0, host);
  await once(server, 'listening');
  saveSyn(server);
  const client = connect({ port: server.address().port, host });
  const [accepted] = await once(server, 'connection');
  expect([synDscp(accepted), synDscp(accepted)]).toEqual([0, undefined]);
  client.destroy();
  server.close();
});

test('a socket that is not open is left alone', () => {
  const socket = new Socket();
  setTcpDscp(socket, 46);
  expect(synDscp(socket)).toBeUndefined();
});
