# Prometheus loads this file as it is, and the chart wraps it in a PrometheusRule.
# Every loss alert waits longer than its window, so one burst of loss never fires it.
groups:
  - name: twamp-agent-mesh
    rules:
      - record: peer:twamp_session_up:max
        expr: max by (session, family, peer_node, peer) (twamp_session_up{peer_node!=""})

      # An address that answers no one, while its node answers at another, is a replaced pod's.
      - record: link:twamp_session_up:max
        expr: |
          max by (session, family, source_node, peer_node) (
            twamp_session_up{peer_node!=""}
            unless on (session, peer_node, peer) (
              peer:twamp_session_up:max == 0
              and on (session, family, peer_node) peer:twamp_session_up:max == 1
            )
          )

      # With a single prober there is no telling the node from the link.
      - record: node:twamp_probers:unanswered
        expr: |
          count by (session, family, peer_node) (link:twamp_session_up:max) >= 2
          unless max by (session, family, peer_node) (link:twamp_session_up:max) == 1

      - record: link:twamp_packets_lost:rate2m
        expr: |
          sum by (session, family, source_node, peer_node, direction) (
            rate(twamp_packets_lost_total{peer_node!=""}[2m])
          )

      - record: link:twamp_packets_lost:ratio2m
        expr: |
          link:twamp_packets_lost:rate2m
          / ignoring (direction) group_left ()
          sum by (session, family, source_node, peer_node) (
            rate(twamp_packets_sent_total{peer_node!=""}[2m]) > 0
          )

      - record: link:twamp_mesh_link:info
        expr: group by (session, source_node, peer_node, node_pair) (twamp_mesh_link_info)

      - alert: TwampNodeUnreachable
        expr: node:twamp_probers:unanswered
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.peer_node }} answers no one over {{ $labels.family }}'
          description: 'All {{ $value }} nodes that probe it get no replies. Check the node and its agent.'

      # A cut of either direction silences both ends' sessions: one loses its probes, the other
      # its replies. node_pair is the same at both ends, which makes them one alert.
      - alert: TwampLinkDown
        expr: |
          group by (session, family, node_pair) (
            (
              link:twamp_session_up:max == 0
              unless on (session, family, peer_node) node:twamp_probers:unanswered
              unless on (session, family, source_node)
                label_replace(node:twamp_probers:unanswered, "source_node", "$1", "peer_node", "(.*)")
            )
            * on (session, source_node, peer_node) group_left (node_pair) link:twamp_mesh_link:info
          )
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.node_pair }} is down over {{ $labels.family }}'
          description: 'Probes between these two nodes get no replies. At least one direction is cut.'

      # One end's forward loss is the other end's reverse loss.
      - alert: TwampLinkLoss
        expr: |
          max by (session, family, from_node, to_node) (
            label_replace(label_replace(link:twamp_packets_lost:ratio2m{direction="forward"},
              "from_node", "$1", "source_node", "(.*)"), "to_node", "$1", "peer_node", "(.*)")
            or
            label_replace(label_replace(link:twamp_packets_lost:ratio2m{direction="reverse"},
              "from_node", "$1", "peer_node", "(.*)"), "to_node", "$1", "source_node", "(.*)")
          ) > 0.01
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.from_node }} to {{ $labels.to_node }} loses packets over {{ $labels.family }}'
          description: '{{ $value | humanizePercentage }} of probes are lost in this direction.'

      # Above 90% the link is down, which has its own alert.
      - alert: TwampLinkUnstable
        expr: |
          max by (session, family, node_pair) (
            link:twamp_packets_lost:ratio2m{direction="unknown"}
            * on (session, source_node, peer_node) group_left (node_pair) link:twamp_mesh_link:info
          ) > 0.01 < 0.9
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.node_pair }} loses packets over {{ $labels.family }}'
          description: '{{ $value | humanizePercentage }} of probes are lost in an unknown direction, as when a link flaps.'

      - alert: TwampMeshDiscoveryFailing
        expr: count by (session) (twamp_mesh_discovery_up == 0)
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'The peers of mesh {{ $labels.session }} cannot be looked up'
          description: 'Agents that go on with their last list: {{ $value }}. Check DNS.'

  - name: twamp-agent-sessions
    rules:
      - alert: TwampSessionDown
        expr: twamp_session_up{peer_node=""} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: 'Session {{ $labels.session }} on {{ $labels.instance }} is down'
          description: '{{ $labels.peer }} does not answer. twamp-agent status gives the reason.'

      # The worse direction counts. The second ratio is for agents that lack the series of the first.
      - alert: TwampSessionLoss
        expr: |
          (
            max without (direction) (
              rate(twamp_probes_failed_total{peer_node=""}[2m])
              / (rate(twamp_probes_total{peer_node=""}[2m]) > 0)
            )
            or
            sum without (direction) (rate(twamp_packets_lost_total{peer_node=""}[2m]))
            / (rate(twamp_packets_sent_total{peer_node=""}[2m]) > 0)
          ) > 0.01 < 0.9
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Session {{ $labels.session }} on {{ $labels.instance }} loses packets'
          description: '{{ $value | humanizePercentage }} of probes to {{ $labels.peer }} are lost.'

      - alert: TwampDnsErrors
        expr: |
          rate(twamp_dns_error_responses_total[2m])
          / (rate(twamp_packets_received_total[2m]) > 0) > 0.01
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.peer }} answers session {{ $labels.session }} on {{ $labels.instance }} with errors'
          description: '{{ $value | humanizePercentage }} of its responses have an error code, such as SERVFAIL or NXDOMAIN.'

      - alert: TwampThresholdCrossed
        expr: twamp_thresholds_exceeded > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: 'Session {{ $labels.session }} on {{ $labels.instance }} is over a threshold'
          description: 'Loss, delay or variation towards {{ $labels.peer }} is above its configured limit.'

  - name: twamp-agent-health
    rules:
      - alert: TwampConfigReloadFailed
        expr: twamp_config_reload_successful == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} refused its configuration file'
          description: 'It runs on with the configuration before. Its log names the line and the cause.'

      # A session that is down skips packets for other reasons, as when its OWAMP server cannot send.
      - alert: TwampAgentOverloaded
        expr: |
          sum by (job, instance) (
            rate(twamp_packets_skipped_total[2m]) + rate(twamp_packets_host_dropped_total[2m])
            unless twamp_session_up == 0
          )
          / sum by (job, instance) (
            rate(twamp_packets_skipped_total[2m]) + rate(twamp_packets_sent_total[2m])
          ) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} cannot keep up'
          description: 'It skips or drops {{ $value | humanizePercentage }} of its own probes. Give it more CPU.'
