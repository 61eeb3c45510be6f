{{- $config := include "twamp-agent.baseConfig" . | fromYaml }}
{{- include "twamp-agent.extend" (list $config .Values.config) -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "twamp-agent.metadata" (dict "root" .) | nindent 2 }}
data:
  agent.json: |
    {{- toPrettyJson $config | nindent 4 }}
