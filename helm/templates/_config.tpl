{{/* The configuration that the chart's own values stand for. */}}
{{- define "twamp-agent.baseConfig" -}}
twamp-agent:agent:
  {{- if .Values.reflector.authenticated }}
  key-chain:
    - key-id: mesh
      secret-key-file: /etc/twamp-agent/keys/mesh
  {{- end }}
  light:
    reflector:
      - name: mesh
        protocol: stamp
        stateful: true
        udp-port: {{ .Values.reflector.port }}
        {{- if .Values.reflector.authenticated }}
        key-id: mesh
        {{- end }}
        {{- with .Values.reflector.allowPrefixes }}
        allow-prefix: {{ toJson . }}
        {{- end }}
  {{- if .Values.mesh.enabled }}
  mesh:
    - {{ mergeOverwrite (include "twamp-agent.mesh" . | fromYaml) .Values.mesh.settings | toJson }}
  {{- end }}
{{- with .Values.twampServer }}
{{- if .enabled }}
ietf-twamp:twamp:
  server:
    admin-state: true
    server-tcp-port: {{ .port }}
    twamp-agent:test-port-range:
      lower-port: {{ .testPorts.from }}
      upper-port: {{ .testPorts.to }}
    {{- with .allowPrefixes }}
    twamp-agent:allow-prefix: {{ toJson . }}
    {{- end }}
{{- end }}
{{- end }}
{{- end }}

{{/* The final dot spares each look-up a walk through the pod's search domains. */}}
{{- define "twamp-agent.mesh" -}}
name: {{ .Values.mesh.name | quote }}
dns-name: {{ include "twamp-agent.serviceDomain" . }}.
reflector-udp-port: {{ .Values.reflector.port }}
identity-port: {{ .Values.ports.metrics }}
max-peers: {{ .Values.mesh.maxPeers }}
grace-time: {{ toJson .Values.mesh.graceTime | quote }}
{{- if not (hasKey .Values.mesh.settings "lambda") }}
periodic-interval: {{ toJson .Values.mesh.interval | quote }}
{{- end }}
{{- if .Values.reflector.authenticated }}
key-id: mesh
{{- end }}
{{- end }}

{{/* Merges the second map into the first. Helm's own merge would drop the chart's list entries. */}}
{{- define "twamp-agent.extend" -}}
{{- $base := first . }}
{{- range $name, $extra := last . }}
  {{- $own := get $base $name }}
  {{- if and (kindIs "map" $own) (kindIs "map" $extra) }}
    {{- include "twamp-agent.extend" (list $own $extra) }}
  {{- else if and (kindIs "slice" $own) (kindIs "slice" $extra) }}
    {{- $_ := set $base $name (concat $own $extra) }}
  {{- else }}
    {{- $_ := set $base $name $extra }}
  {{- end }}
{{- end }}
{{- end }}
