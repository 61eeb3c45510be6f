{{- if not .Values.keys.existingSecret }}
{{- $installed := include "twamp-agent.installedSecret" (list . "keys") | fromJson }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "twamp-agent.metadata" (dict "root" . "suffix" "-keys") | nindent 2 }}
data:
  mesh: {{ $installed.mesh | default (randAlphaNum 43 | b64enc) | quote }}
{{- end }}

{{- if not .Values.users.existingSecret }}
{{- $installed := include "twamp-agent.installedSecret" (list . "users") | fromJson }}
{{- $admin := get $installed "admin-token" | b64dec | default (randAlphaNum 43) }}
{{- $viewer := get $installed "viewer-token" | b64dec | default (randAlphaNum 43) }}
{{- $users := printf "admin:read-write:$sha256$%s\nviewer:read-only:$sha256$%s\n" (sha256sum $admin) (sha256sum $viewer) }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "twamp-agent.metadata" (dict "root" . "suffix" "-users") | nindent 2 }}
data:
  admin-token: {{ b64enc $admin | quote }}
  viewer-token: {{ b64enc $viewer | quote }}
  users: {{ b64enc $users | quote }}
{{- end }}

{{- if not .Values.tls.existingSecret }}
{{- $tls := include "twamp-agent.installedSecret" (list . "tls") | fromJson }}
{{- if not (hasKey $tls "tls.key") }}
{{- $domain := include "twamp-agent.serviceDomain" . }}
{{- $authority := genCA "twamp-agent authority" 3650 }}
{{- $names := list "localhost" $domain (printf "*.%s" $domain) }}
{{- $leaf := genSignedCert "twamp-agent" (list "127.0.0.1" "::1") $names 3650 $authority }}
{{- $tls = dict "ca.crt" (b64enc $authority.Cert) "tls.crt" (b64enc $leaf.Cert) "tls.key" (b64enc $leaf.Key) }}
{{- end }}
---
apiVersion: v1
kind: Secret
type: kubernetes.io/tls
metadata:
  {{- include "twamp-agent.metadata" (dict "root" . "suffix" "-tls") | nindent 2 }}
data:
  {{- toYaml $tls | nindent 2 }}
{{- end }}
