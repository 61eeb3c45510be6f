// What befalls a soak. Each ends with all put right, and `random` chooses its size.
import { setTimeout } from 'node:timers/promises';
import { expect } from 'vitest';
import type { Site } from './site.js';

type Trouble = (site: Site, random: () => number) => Promise<void>;

const replacePeer =
  (signal: NodeJS.Signals): Trouble =>
  async (site) => {
    await site.mortal.process.stop(signal);
    site.mortal = await site.startMortal();
  };

export const troubles: Record<string, Trouble> = {
  async 'links flap'({ router }, random) {
    router.ip('link set to-far down', 'link set to-third down');
    await setTimeout(200 + 1000 * random());
    router.ip('link set to-far up', 'link set to-third up');
  },

  'a peer is killed': replacePeer('SIGKILL'),

  'a peer stops cleanly': replacePeer('SIGTERM'),

  async 'the agent is stopped for longer than loss-timeout'({ agent }, random) {
    agent.signal('SIGSTOP');
    await setTimeout(2100 + 1000 * random());
    agent.signal('SIGCONT');
  },

  // It is never ahead: intervals dated in the future would outstay the history's max-age.
  async 'the wall clock steps back and forth'({ agent, clock }, random) {
    const steps = () => agent.metric('twamp_clock_steps_total');
    for (const seconds of [-Math.ceil(3600 ** random()), 0]) {
      const before = await steps();
      clock.set(seconds);
      await expect.poll(steps).toBeGreaterThan(before);
    }
  },
};
