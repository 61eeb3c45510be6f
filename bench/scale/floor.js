// What the kernel alone takes for a load: bare C sends it, and keeps no statistics.
import { setTimeout as sleep } from 'node:timers/promises';
import { start } from '../frame/processes.js';
import { bare } from '../packets/bare.js';
import { meterCpu } from './observe.js';

/** Reflects at `port` too. Packets that are due within `tick` seconds leave together. */
export async function startBareStreams({ port, peerPort, count, rate, tick = 0, core }) {
  const program = start([bare('streams'), port, peerPort, count, rate, tick * 1e9], { core });
  await program.prints(/ready/);
  return program;
}

export async function cpuShareOf({ pid }, seconds) {
  const meter = meterCpu(pid);
  await sleep(seconds * 1000);
  return { cpu: meter() };
}
