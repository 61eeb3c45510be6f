# Its name resolves to every ready agent: that is how they find each other.
apiVersion: v1
kind: Service
metadata:
  {{- include "twamp-agent.metadata" (dict "root" .) | nindent 2 }}
spec:
  clusterIP: None
  ipFamilyPolicy: PreferDualStack
  selector:
    {{- include "twamp-agent.selector" . | nindent 4 }}
  ports:
    - name: api
      port: {{ .Values.ports.api }}
    - name: metrics
      port: {{ .Values.ports.metrics }}
