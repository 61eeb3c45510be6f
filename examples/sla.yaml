# Watches one link in two traffic classes, with thresholds and labels for Prometheus.
twamp-agent:agent:
  light:
    session:
      - name: paris-voice
        reflector: 192.0.2.2
        protocol: stamp
        stateful-reflector: true
        periodic-interval: 0.02
        test-packet-dscp: 46
        percentile: [99.9]
        label:
          - { name: site, value: paris }
          - { name: class, value: voice }
        thresholds:
          loss-ratio: { raise: 0.5 }
          delay: { raise: 0.03, clear: 0.025 }
          delay-variation: { raise: 0.005 }

      - name: paris-data
        reflector: 192.0.2.2
        protocol: stamp
        stateful-reflector: true
        lambda: 0.1
        label:
          - { name: site, value: paris }
          - { name: class, value: data }
        thresholds:
          loss-ratio: { raise: 2 }
