global:
  scrape_interval: 10s
  evaluation_interval: 10s
rule_files: [rules.yaml]
scrape_configs:
  - job_name: twamp-agent
    static_configs:
      - targets: ['agent-a:9862', 'agent-b:9862', 'agent-c:9862']
