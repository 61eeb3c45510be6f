{{- if .Values.networkPolicy.enabled -}}
# Only what comes in is limited, because a session may be aimed anywhere.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "twamp-agent.metadata" (dict "root" .) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "twamp-agent.selector" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    {{- $agents := dict "podSelector" (dict "matchLabels" (include "twamp-agent.selector" . | fromYaml)) }}
    - from: {{ prepend .Values.networkPolicy.sendersFrom $agents | toJson }}
      ports:
        - { protocol: UDP, port: {{ .Values.reflector.port }} }
        {{- with .Values.twampServer }}
        {{- if .enabled }}
        - { protocol: TCP, port: {{ .port }} }
        - { protocol: UDP, port: {{ .testPorts.from }}, endPort: {{ .testPorts.to }} }
        {{- end }}
        {{- end }}
    - from: {{ prepend .Values.networkPolicy.metricsFrom $agents | toJson }}
      ports:
        - { protocol: TCP, port: {{ .Values.ports.metrics }} }
    {{- with .Values.networkPolicy.apiFrom }}
    - from: {{ toJson . }}
      ports:
        - { protocol: TCP, port: {{ $.Values.ports.api }} }
    {{- end }}
{{- end }}
