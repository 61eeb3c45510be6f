import { afterAll, beforeAll, describe } from 'vitest';
import { Engine } from '../../src/engine/index.js';
import { recording } from '../support/probes.js';

export const light = { protocol: 'twamp', mode: 'open' };
export const every = (interval: number) => ({ kind: 'periodic', interval });

/** A stream so slow on average that it skips nothing, however loaded the machine. */
export const threeAtOnce = { kind: 'burst', size: 3, headway: 60, spacing: 0.002 };

/** Declares tests once for each socket driver, with a running engine. */
export function withEachDriver(declare) {
  describe.each(['native', 'dgram'])('with the %s driver', (driver) => {
    let engine;
    beforeAll(async () => void (engine = await Engine.start({ driver })));
    afterAll(() => engine.stop());

    /** Begins a run of TWAMP Light packets, unless the stream says otherwise. */
    async function begin(stream, settings = {}, local = {}) {
      const family = stream.peer.address.includes(':') ? 'ipv6' : 'ipv4';
      const sender = await engine.openSender({ family, ...local });
      const seen = recording(settings);
      const ended = sender.run(
        { format: light, schedule: every(0.1), spread: 0, ...stream },
        seen.sink,
      );
      return { sender, ended, ...seen };
    }

    /** Sends three packets, and resolves when they are answered or have timed out. */
    async function run(stream, settings = {}, local = {}) {
      const begun = await begin({ count: 3, schedule: threeAtOnce, ...stream }, settings, local);
      await begun.ended;
      return begun;
    }

    declare({ isNative: driver === 'native', driver, engine: () => engine, begin, run });
  });
}
