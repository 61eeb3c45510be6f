import fc from 'fast-check';

// Property tests repeat exactly; SEED=n explores elsewhere.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 8913) });
