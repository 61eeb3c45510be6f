import { probeView } from '../../model/kind-view.js';

export const view = probeView('dns');
