# Measures hosts that run no reflector.
twamp-agent:agent:
  probe:
    - name: resolver
      target: 192.0.2.53
      dns:
        query-name: www.example.com
        query-type: AAAA
      periodic-interval: 5

    - name: gateway
      target: 2001:db8::1
      icmp: {}
      periodic-interval: 1
