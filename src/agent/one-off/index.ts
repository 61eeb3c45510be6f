export { addressOf } from './address.js';
export { checked, measureOnce } from './measure.js';
export { type Leaves, type Peer, sessionTree } from './session-tree.js';
