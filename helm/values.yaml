image:
  # Build docker/Dockerfile and push it where your nodes can pull it.
  repository: twamp-agent
  # By default, the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []
nameOverride: ''
fullnameOverride: ''
clusterDomain: cluster.local

# The next four sections go into the ConfigMap. Changing them restarts no pod.

mesh:
  enabled: true
  # The `session` label of the mesh's series.
  name: cluster
  # How many peers each agent probes in each address family.
  maxPeers: 16
  # Seconds between probes to one peer.
  interval: 0.1
  # Seconds for which a peer that vanished without a goodbye is reported as down.
  graceTime: 300
  # Further leaves of the mesh, such as `test-packet-dscp: 46` or `thresholds`.
  settings: {}

reflector:
  port: 8620
  # Answer only probes signed with the key `mesh`. Turn it off to serve senders that lack the key.
  authenticated: true
  # Answer only these prefixes. With none, all.
  allowPrefixes: []

twampServer:
  enabled: false
  port: 862
  testPorts: { from: 18760, to: 19960 }
  allowPrefixes: []

# Any further configuration, under `ietf-twamp:twamp` and `twamp-agent:agent`.
# Its lists are added to the chart's; its leaves take the place of the chart's.
config: {}

# Each Secret is generated at install and kept across upgrades. Tools that render the chart
# without a cluster (Argo CD, helm template) cannot keep them: name your own there.

keys:
  # A Secret with the entry `mesh`. Every entry is a file in /etc/twamp-agent/keys.
  existingSecret: ''
users:
  # A Secret with the entry `users`, and optionally `viewer-token` for `twamp-agent status`.
  existingSecret: ''
tls:
  # A Secret with tls.crt, tls.key and ca.crt, as cert-manager writes it.
  existingSecret: ''

ports:
  # RESTCONF and the status page, behind TLS and credentials.
  api: 8443
  # /metrics, /healthz, /readyz and /identity, in the clear.
  metrics: 9862

# Measure the nodes' network instead of the pods'. It needs the privileged Pod Security profile.
hostNetwork: false
# Add CAP_NET_RAW, to measure each link of an aggregated group. It needs that profile too.
netRaw: false

state:
  # Without a host path, edits made over RESTCONF and the history go with the pod.
  # With one they stay on the node, and the privileged Pod Security profile is needed.
  hostPath: ''
  sizeLimit: 1Gi

logLevel: info
# How long a stopping pod goes on reflecting while its peers hear its goodbye.
drainSeconds: 10
extraArgs: []
extraEnv: []

# From the use that docs/scale.md reports for 16 peers. A dual-stack pod has 32 sessions.
resources:
  requests: { cpu: 80m, memory: 128Mi }
  # No CPU limit: a throttled agent skips probes.
  limits: { memory: 256Mi }

updateStrategy:
  type: RollingUpdate
  rollingUpdate: { maxUnavailable: 10% }
nodeSelector: { kubernetes.io/os: linux }
tolerations: [{ operator: Exists }]
affinity: {}
priorityClassName: ''
podLabels: {}
podAnnotations: {}
# On the pod network these allow port 862 and ICMP probes without any capability.
sysctls:
  - { name: net.ipv4.ip_unprivileged_port_start, value: '0' }
  - { name: net.ipv4.ping_group_range, value: 10001 10001 }

podMonitor:
  enabled: false
  labels: {}
  interval: 30s

prometheusRule:
  enabled: false
  labels: {}
  # Names of alerts to leave out.
  disabledAlerts: []

dashboard:
  enabled: false
  # What Grafana's sidecar looks for.
  labels: { grafana_dashboard: '1' }
  annotations: {}

networkPolicy:
  enabled: false
  # Lists of NetworkPolicy peers. The agents always reach each other; an empty list admits no one else.
  metricsFrom: [{ namespaceSelector: {} }]
  apiFrom: []
  sendersFrom: []
