{{- /* Nothing in the pod's template may depend on the ConfigMap's values, or they would restart it. */}}
{{- $capabilities := include "twamp-agent.capabilities" . | fromJsonArray -}}
apiVersion: apps/v1
kind: DaemonSet
metadata:
  {{- include "twamp-agent.metadata" (dict "root" .) | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "twamp-agent.selector" . | nindent 6 }}
  updateStrategy:
    type: {{ .Values.updateStrategy.type }}
    {{- if eq .Values.updateStrategy.type "RollingUpdate" }}
    rollingUpdate: {{ toJson .Values.updateStrategy.rollingUpdate }}
    {{- end }}
  template:
    metadata:
      labels:
        {{- merge (include "twamp-agent.selector" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- $scrape := dict "prometheus.io/scrape" "true" "prometheus.io/port" (toString .Values.ports.metrics) }}
      annotations:
        {{- mergeOverwrite $scrape .Values.podAnnotations | toYaml | nindent 8 }}
    spec:
      automountServiceAccountToken: false
      # A Service named twamp-agent would otherwise set variables that begin like the agent's own.
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ add .Values.drainSeconds 20 }}
      {{- if .Values.hostNetwork }}
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      {{- end }}
      {{- range $field := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- with index $.Values $field }}
      {{ $field }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
        {{- if and .Values.sysctls (not .Values.hostNetwork) }}
        sysctls:
          {{- toYaml .Values.sysctls | nindent 10 }}
        {{- end }}
      {{- if .Values.state.hostPath }}
      initContainers:
        # The kubelet makes a host path for root, and fsGroup does not apply to it.
        - name: own-state
          image: {{ include "twamp-agent.image" . }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          command: [chown, "10001:10001", /var/lib/twamp-agent]
          securityContext:
            runAsNonRoot: false
            runAsUser: 0
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
              add: [CHOWN]
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          volumeMounts:
            - { name: state, mountPath: /var/lib/twamp-agent }
      {{- end }}
      containers:
        - name: agent
          image: {{ include "twamp-agent.image" . }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          {{- with $capabilities }}
          {{- $raised := printf "+%s" (join ",+" . | lower) }}
          command:
            - setpriv-net
            - --inh-caps={{ $raised }}
            - --ambient-caps={{ $raised }}
            - twamp-agent
          {{- end }}
          args:
            - serve
            - --config=/etc/twamp-agent/config/agent.json
            - --state-dir=/var/lib/twamp-agent
            - --key-dir=/etc/twamp-agent/keys
            - --listen=:{{ .Values.ports.api }}
            - --metrics-listen=:{{ .Values.ports.metrics }}
            - --tls-cert=/etc/twamp-agent/tls/tls.crt
            - --tls-key=/etc/twamp-agent/tls/tls.key
            - --users=/etc/twamp-agent/users/users
            - --drain={{ .Values.drainSeconds }}
            - --log-level={{ .Values.logLevel }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          env:
            - name: TWAMP_AGENT_NODE_NAME
              valueFrom:
                fieldRef:
                  fieldPath: spec.nodeName
            # These three let `twamp-agent status` work inside the pod with no arguments.
            - name: TWAMP_AGENT_URL
              value: https://127.0.0.1:{{ .Values.ports.api }}
            - name: TWAMP_AGENT_TOKEN_FILE
              value: /etc/twamp-agent/users/viewer-token
            - name: TWAMP_AGENT_TLS_CA
              value: /etc/twamp-agent/tls/ca.crt
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - name: api
              containerPort: {{ .Values.ports.api }}
            - name: metrics
              containerPort: {{ .Values.ports.metrics }}
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            timeoutSeconds: 5
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
              {{- with $capabilities }}
              add: {{ toJson . }}
              {{- end }}
          # Whole folders, because the kubelet never updates a file mounted by subPath.
          volumeMounts:
            - { name: config, mountPath: /etc/twamp-agent/config, readOnly: true }
            - { name: keys, mountPath: /etc/twamp-agent/keys, readOnly: true }
            - { name: users, mountPath: /etc/twamp-agent/users, readOnly: true }
            - { name: tls, mountPath: /etc/twamp-agent/tls, readOnly: true }
            - { name: state, mountPath: /var/lib/twamp-agent }
      volumes:
        - name: config
          configMap:
            name: {{ include "twamp-agent.fullname" . | quote }}
        {{- range $secret := list "keys" "users" "tls" }}
        - name: {{ $secret }}
          secret:
            secretName: {{ include "twamp-agent.secretName" (list $ $secret) | quote }}
            defaultMode: {{ 0440 }}
            {{- if and (eq $secret "users") (not $.Values.users.existingSecret) }}
            # The admin token stays out of the pod.
            items:
              - { key: users, path: users }
              - { key: viewer-token, path: viewer-token }
            {{- end }}
        {{- end }}
        - name: state
          {{- with .Values.state.hostPath }}
          hostPath:
            path: {{ quote . }}
            type: DirectoryOrCreate
          {{- else }}
          emptyDir:
            sizeLimit: {{ .Values.state.sizeLimit }}
          {{- end }}
