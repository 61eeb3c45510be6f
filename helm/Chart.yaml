apiVersion: v2
name: twamp-agent
description: Measures loss and delay between the nodes of a cluster, with STAMP
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.25.0-0'
keywords: [twamp, stamp, latency, packet-loss, prometheus]
