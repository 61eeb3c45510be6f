// The reflectors that the bare C senders are run against. Opening one gives the `port` to send
// from, the `peerPort` to send to, and the `format` of its packets.
import { setUpAsClient } from '../../dist/control/common/client-handshake.js';
import { Dialer } from '../../dist/control/common/dialer.js';
import { paddingFor, testFormatOf } from '../../dist/control/index.js';
import { TwampClient } from '../../dist/control/twamp/client/client.js';
import { Endpoint } from '../../dist/socket/index.js';
import { Mode } from '../../dist/wire/control/modes.js';
import { freeUdpPort, loopback } from '../frame/ports.js';
import { key, startBareReflector, startResponder, startTwampd } from './peers.js';

const unnegotiated = async (peerPort) => ({
  port: await freeUdpPort(),
  peerPort,
  format: { protocol: 'twamp', mode: 'open' },
});

/** Asks a TWAMP server for one session, which lasts until the server is killed. */
async function negotiated(serverPort, security) {
  const route = { address: loopback, port: serverPort, dscp: 0 };
  const connection = await new Dialer(route).dial(new AbortController().signal);
  const setup = await setUpAsClient(connection, {
    preferences: [{ security, extensions: 0 }],
    maxCount: 2 ** 20,
    key: { id: key.id, secret: () => key.secret },
  });
  const client = new TwampClient(setup);
  const port = await freeUdpPort();
  const [grant] = await client.requestEach([
    {
      sender: Endpoint.parse(loopback, port),
      reflector: Endpoint.parse(loopback, await freeUdpPort()),
      ...paddingFor(setup.mode),
      dscp: 0,
      startTime: 0n,
      timeoutSeconds: 2,
    },
  ]);
  const accept = grant.accept || (await client.startAll());
  if (accept !== 0) throw new Error(`the session was refused with Accept ${accept}`);
  return { port, peerPort: grant.port, format: testFormatOf(setup, grant.sid) };
}

const reflectors = {
  'bare C': { open: async () => unnegotiated(await startBareReflector()) },
  TWAMP: { open: async () => negotiated((await startResponder()).ports.twamp, Mode.open) },
  Light: { open: async () => unnegotiated((await startResponder()).ports['twamp-light']) },
  encrypted: { open: async () => negotiated((await startResponder()).ports.twamp, Mode.encrypted) },
  twampd: { needs: ['twampd'], open: async () => negotiated(await startTwampd(), Mode.open) },
};

/** One benchmark contender for each named reflector, all measured by `measure`. */
export const eachReflector = (names, measure) =>
  Object.fromEntries(
    names.map((name) => {
      const { needs = [], open } = reflectors[name];
      const turn = async (options) => measure(await open(), options);
      return [name, { needs: ['cc', ...needs], turn }];
    }),
  );
