# Answers others and measures nothing: full TWAMP on TCP port 862, STAMP and Light on UDP port 862.
ietf-twamp:twamp:
  server:
    admin-state: true
    twamp-agent:allow-prefix: [192.0.2.0/24, '2001:db8::/32']
    twamp-agent:test-port-range:
      lower-port: 18760
      upper-port: 19960

twamp-agent:agent:
  light:
    reflector:
      - name: stamp
        protocol: stamp
        stateful: true
        allow-prefix: [192.0.2.0/24, '2001:db8::/32']
