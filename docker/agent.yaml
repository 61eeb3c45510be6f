# All three agents share this file. Each finds itself in the list and probes the other two.
twamp-agent:agent:
  light:
    reflector:
      - { name: mesh, protocol: stamp, stateful: true, udp-port: 8620 }
  mesh:
    - name: compose
      peer: [agent-a, agent-b, agent-c]
      reflector-udp-port: 8620
      identity-port: 9862
