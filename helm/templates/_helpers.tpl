{{- define "twamp-agent.name" -}}
{{ default .Chart.Name .Values.nameOverride | trunc 63 | trimSuffix "-" }}
{{- end }}

{{/* Short enough to take the longest suffix, "-dashboard". */}}
{{- define "twamp-agent.fullname" -}}
{{- $name := include "twamp-agent.name" . }}
{{- $joined := ternary .Release.Name (printf "%s-%s" .Release.Name $name) (contains $name .Release.Name) }}
{{- default $joined .Values.fullnameOverride | trunc 53 | trimSuffix "-" }}
{{- end }}

{{- define "twamp-agent.selector" -}}
app.kubernetes.io/name: {{ include "twamp-agent.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* Takes the root as "root", and optionally a name "suffix" and further "labels". */}}
{{- define "twamp-agent.metadata" -}}
name: {{ printf "%s%s" (include "twamp-agent.fullname" .root) (default "" .suffix) | quote }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- include "twamp-agent.selector" .root | nindent 2 }}
  app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .root.Release.Service }}
  helm.sh/chart: {{ printf "%s-%s" .root.Chart.Name .root.Chart.Version | replace "+" "_" }}
  {{- with .labels }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}

{{- define "twamp-agent.serviceDomain" -}}
{{ include "twamp-agent.fullname" . }}.{{ .Release.Namespace }}.svc.{{ .Values.clusterDomain }}
{{- end }}

{{/* Takes the root, and "keys", "users" or "tls". */}}
{{- define "twamp-agent.secretName" -}}
{{- $root := first . }}
{{- $generated := printf "%s-%s" (include "twamp-agent.fullname" $root) (last .) }}
{{- default $generated (index $root.Values (last .)).existingSecret }}
{{- end }}

{{/* The same arguments. Gives the data that this Secret has in the cluster now, as JSON. */}}
{{- define "twamp-agent.installedSecret" -}}
{{- $secret := lookup "v1" "Secret" (first .).Release.Namespace (include "twamp-agent.secretName" .) }}
{{- default dict $secret.data | toJson }}
{{- end }}

{{/* What the agent cannot do without, as a JSON list. */}}
{{- define "twamp-agent.capabilities" -}}
{{- $needed := list }}
{{- if .Values.hostNetwork }}{{ $needed = append $needed "NET_BIND_SERVICE" }}{{ end }}
{{- if .Values.netRaw }}{{ $needed = append $needed "NET_RAW" }}{{ end }}
{{- toJson $needed }}
{{- end }}

{{- define "twamp-agent.image" -}}
{{ printf "%s:%s" .Values.image.repository (default .Chart.AppVersion .Values.image.tag) | quote }}
{{- end }}
