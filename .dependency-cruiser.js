/** What each folder of src/ may import; `cli` may import anything. See docs/architecture.md. */
const layers = {
  wire: [],
  stats: [],
  socket: [],
  yang: [],
  web: [],
  engine: ['wire', 'stats', 'socket'],
  control: ['wire', 'engine', 'socket'],
  management: ['yang'],
  restconf: ['management', 'yang'],
  store: ['yang'],
  diagnostics: ['stats'],
  agent: ['wire', 'stats', 'socket', 'engine', 'control', 'yang', 'store', 'diagnostics'],
  telemetry: ['agent', 'stats'],
};

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'resolvable', severity: 'error', from: {}, to: { couldNotResolve: true } },
    {
      name: 'every-folder-has-a-layer',
      severity: 'error',
      from: { path: '^src/', pathNot: `^src/(${[...Object.keys(layers), 'cli'].join('|')})/` },
      to: {},
    },
    {
      name: 'no-io-in-pure-layers',
      severity: 'error',
      from: { path: '^src/(wire|stats|diagnostics)/' },
      to: { path: '^(node:)?(fs|net|dgram|dns|https?|child_process|worker_threads|timers)(/|$)' },
    },
    ...Object.entries(layers).map(([layer, allowed]) => ({
      name: `${layer}-imports`,
      severity: 'error',
      from: { path: `^src/${layer}/` },
      to: { path: '^src/', pathNot: `^src/(${[layer, ...allowed].join('|')})/` },
    })),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default', 'types'],
    },
  },
};
