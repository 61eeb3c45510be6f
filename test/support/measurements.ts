import { MeasurementSet } from '../../src/session/results/index.js';
import { settingsOf } from '../../src/model/config-list.js';
import { StateDirectory } from '../../src/store/index.js';
import { agentWith, sessions, treeOf } from './model.js';
import { simulatedClocks } from './simulated-path.js';

const agentSettings = (document) => settingsOf(treeOf(document))['twamp-agent:agent'];

/** A session's settings, with the model's defaults for all but these leaves. */
export const measurementSettings = (leaves = {}) =>
  agentSettings(sessions(leaves)).light.session[0];

/** A MeasurementSet on the simulated clocks, with an in-memory history, and what they announce. */
export function openMeasurements() {
  const notifications = [];
  const logs = [];
  const logAt = (level) => (fields, message) => logs.push({ level, message, ...fields });
  const measurements = new MeasurementSet({
    directory: new StateDirectory(),
    notify: (name, body) => notifications.push({ name, body }),
    log: { debug: logAt('debug'), info: logAt('info'), warn: logAt('warn'), error: logAt('error') },
    clocks: simulatedClocks,
  });
  simulatedClocks.reset(() => measurements.clock.tick());
  return {
    measurements,
    logs,
    notified: (kind) => notifications.filter(({ name }) => name === kind).map(({ body }) => body),
    configure: (members) => measurements.configure(agentSettings(agentWith(members))),
    open: (leaves = {}, options = {}) =>
      measurements.open({
        name: 'a',
        labels: {},
        settings: measurementSettings(leaves),
        ...options,
      }),
  };
}
