{{- if .Values.prometheusRule.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "twamp-agent.metadata" (dict "root" . "labels" .Values.prometheusRule.labels) | nindent 2 }}
spec:
  groups:
    {{- range (.Files.Get "files/rules.yaml" | fromYaml).groups }}
    {{- $kept := list }}
    {{- range .rules }}
    {{- if not (has .alert $.Values.prometheusRule.disabledAlerts) }}{{ $kept = append $kept . }}{{ end }}
    {{- end }}
    - name: {{ .name }}
      rules:
        {{- toYaml $kept | nindent 8 }}
    {{- end }}
{{- end }}
