import { openSessionCiphers } from '../../dist/engine/common/session-ciphers.js';
import { readWallClock } from '../../dist/socket/index.js';
import { twampLayout } from '../../dist/wire/layout.js';
import { writeHeader, writeSendTime } from '../../dist/wire/test-packet.js';
import { cores } from '../frame/machine.js';
import { run } from '../frame/processes.js';
import { bare } from './bare.js';
import { eachReflector } from './reflectors.js';

const sequence = 5357;

async function flood({ port, peerPort, format }, { short }) {
  const layout = twampLayout(format);
  const ciphers = openSessionCiphers(format, layout);
  const request = Buffer.alloc(layout.reflectorSize);
  writeHeader(layout, request, { sequence, errorEstimate: 1 });
  writeSendTime(layout, request, readWallClock(), 0);
  ciphers?.request.seal(request);

  const command = [bare('load'), port, peerPort, request.toString('hex'), short ? 0.5 : 1.5];
  const [rate, hex] = (await run(command, { core: cores.near })).split(' ');
  const reply = Buffer.from(hex, 'hex');
  const isSound = reply.length === request.length && (ciphers?.reply.open(reply) ?? true);
  ciphers?.close();
  if (!isSound || reply.readUInt32BE(layout.echo) !== sequence) {
    throw new Error(`the last reply is no answer to the request: "${hex}"`);
  }
  return { rate: Number(rate) };
}

const row = (what, subject, baseline, atLeast) => ({
  title: `Replies a second on one core, ${what}`,
  figure: 'rate',
  subject,
  baseline,
  atLeast,
});

export const reflectorRate = {
  name: 'reflector-rate',
  about: 'replies a second on one core',
  rounds: 7,
  contenders: eachReflector(['Light', 'TWAMP', 'bare C', 'encrypted', 'twampd'], flood),
  rows: [
    row('open TWAMP', 'TWAMP', 'bare C', 0.8),
    row('open TWAMP', 'TWAMP', 'twampd', 3),
    row('bare C itself', 'bare C', 'twampd'),
    row('Light', 'Light', 'bare C', 0.8),
    row('encrypted', 'encrypted', 'bare C', 0.5),
  ],
};
