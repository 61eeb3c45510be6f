const packetLayers = ['wire', 'stats', 'socket', 'engine', 'control'];

/** What each folder of src/ may import; `cli` may import anything. See docs/architecture.md. */
const layers = {
  wire: [],
  stats: [],
  socket: [],
  yang: [],
  engine: ['wire', 'stats', 'socket'],
  control: ['wire', 'engine', 'socket'],
  store: ['stats', 'yang'],
  diagnostics: ['stats'],
  common: ['yang'],
  model: ['common', 'stats', 'yang'],
  session: [...packetLayers, 'common', 'model', 'store', 'yang'],
  kinds: [...packetLayers, 'common', 'model', 'session', 'yang'],
  reports: ['model', 'session', 'stats', 'store', 'yang'],
  agent: [
    ...packetLayers,
    'common',
    'diagnostics',
    'kinds',
    'model',
    'reports',
    'session',
    'store',
    'yang',
  ],
  management: ['common', 'yang'],
  restconf: ['management', 'yang'],
  telemetry: ['agent', 'common', 'model', 'session', 'stats', 'yang'],
  web: ['kinds', 'model'],
};

const kindRules = [
  {
    name: 'only-the-list-names-a-kind',
    from: { path: '^src/', pathNot: '^src/(kinds/|web/generated/kind-views)' },
    to: { path: '^src/kinds/[^/]+/' },
  },
  {
    name: 'the-page-takes-only-the-views-of-kinds',
    from: { path: '^src/web/' },
    to: { path: '^src/kinds/', pathNot: '/view\\.ts$' },
  },
  {
    name: 'views-run-in-a-browser',
    from: { path: '^src/kinds/[^/]+/view\\.ts$' },
    to: { pathNot: '^src/model/(kind-view|generated/types)\\.ts$' },
  },
  {
    name: 'kinds-do-not-import-each-other',
    from: { path: '^src/kinds/([^/]+)/', pathNot: '^src/kinds/mesh/' },
    to: { path: '^src/kinds/', pathNot: '^src/kinds/$1/' },
  },
  {
    name: 'a-mesh-is-made-of-light-sessions',
    from: { path: '^src/kinds/mesh/' },
    to: { path: '^src/kinds/', pathNot: '^src/kinds/(mesh|light)/' },
  },
];

/** The files that put the tuning for thousands of sessions in place, or pass on its thresholds. */
const scaleSeam = '^src/engine/(engine|packet-loop|index|reflector/session-reflector)\\.ts$';

const scaleRules = [
  {
    name: 'only-the-seam-imports-scale',
    from: { path: '^src/', pathNot: ['^src/engine/scale/', scaleSeam] },
    to: { path: '^src/engine/scale/' },
  },
  {
    name: 'the-seam-imports-only-the-index-of-scale',
    from: { path: scaleSeam },
    to: { path: '^src/engine/scale/', pathNot: '^src/engine/scale/index\\.ts$' },
  },
];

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
    ...[...kindRules, ...scaleRules].map((rule) => ({ severity: 'error', ...rule })),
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
