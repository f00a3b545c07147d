# promtool test rules rules.test.yml. Time starts at 0.
rule_files:
  - rules.yml
evaluation_interval: 5m

tests:
  - name: a stalled session alerts once, however many replicas report it
    interval: 5m
    input_series:
      - { series: 'aggregation_session_last_write_timestamp_seconds{session="quiet", instance="a"}', values: 0x600 }
      - { series: 'aggregation_session_last_write_timestamp_seconds{session="quiet", instance="b"}', values: 0x600 }
      - { series: 'aggregation_session_last_write_timestamp_seconds{session="busy", instance="a"}', values: 0+300x600 }
    alert_rule_test:
      - { alertname: AggregationSessionStalled, eval_time: 47h }
      - alertname: AggregationSessionStalled
        eval_time: 49h
        exp_alerts:
          - exp_labels: { session: quiet, severity: warning }
            exp_annotations: { summary: Nothing has been written to quiet for two days. }

  - name: outcomes are overdue only where rounds wait for them
    interval: 5m
    input_series:
      - { series: 'aggregation_session_created_timestamp_seconds{session="never"}', values: 0x600 }
      - { series: 'aggregation_session_open_rounds{session="never"}', values: 3x600 }
      - { series: 'aggregation_session_last_outcome_timestamp_seconds{session="stopped"}', values: 60x600 }
      - { series: 'aggregation_session_open_rounds{session="stopped"}', values: 1x600 }
      - { series: 'aggregation_session_last_outcome_timestamp_seconds{session="finished"}', values: 60x600 }
      - { series: 'aggregation_session_open_rounds{session="finished"}', values: 0x600 }
      - { series: 'aggregation_session_created_timestamp_seconds{session="punctual"}', values: 0x600 }
      - { series: 'aggregation_session_last_outcome_timestamp_seconds{session="punctual"}', values: 0+300x600 }
      - { series: 'aggregation_session_open_rounds{session="punctual"}', values: 1x600 }
    alert_rule_test:
      - { alertname: AggregationOutcomesOverdue, eval_time: 47h }
      - alertname: AggregationOutcomesOverdue
        eval_time: 50h
        exp_alerts:
          - exp_labels: { session: never, severity: warning }
            exp_annotations: { summary: "never has open rounds, and has had no outcome for two days." }
          - exp_labels: { session: stopped, severity: warning }
            exp_annotations: { summary: "stopped has open rounds, and has had no outcome for two days." }

  - name: it is the recent regret that counts, and only over several rounds
    interval: 5m
    input_series:
      - { series: 'aggregation_session_regret{session="slipping"}', values: -1000+2x36 }
      - { series: 'aggregation_session_loss{session="slipping"}', values: 0+10x36 }
      - { series: 'aggregation_session_rounds{session="slipping"}', values: 0+1x36 }
      - { series: 'aggregation_session_regret{session="close"}', values: 1000+0.5x36 }
      - { series: 'aggregation_session_loss{session="close"}', values: 2000+10x36 }
      - { series: 'aggregation_session_rounds{session="close"}', values: 0+1x36 }
      - { series: 'aggregation_session_regret{session="unlucky"}', values: 0 9x35 }
      - { series: 'aggregation_session_loss{session="unlucky"}', values: 0 10x35 }
      - { series: 'aggregation_session_rounds{session="unlucky"}', values: 0 1x35 }
    alert_rule_test:
      - alertname: AggregationWorseThanBestExpert
        eval_time: 3h
        exp_alerts:
          - exp_labels: { session: slipping, severity: warning }
            exp_annotations: { summary: "Over the last week, the best expert of slipping lost over 10% less than the combination." }

  - name: the cap, a replica, the store and failing requests
    interval: 1m
    input_series:
      - { series: 'aggregation_sessions_omitted{job="aggregation"}', values: 0x30 7x30 }
      - { series: 'up{job="aggregation", instance="a"}', values: 1x30 0x30 }
      - { series: 'aggregation_store_up{instance="b"}', values: 1x30 0x30 }
      - { series: 'http_requests_received_total{job="aggregation", code="422"}', values: 0+90x60 }
      - { series: 'http_requests_received_total{job="aggregation", code="503"}', values: 0x30 10+10x30 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 30m, exp_samples: [] }
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1h
        exp_samples:
          - { labels: '{alertname="AggregationSessionsOmitted"}', value: 1 }
          - { labels: '{alertname="AggregationReplicaDown"}', value: 1 }
          - { labels: '{alertname="AggregationStoreAway"}', value: 1 }
          - { labels: '{alertname="AggregationRequestsFailing"}', value: 1 }

  - name: a store that cannot be written to alerts, unless it is away altogether
    interval: 5m
    input_series:
      - { series: 'aggregation_store_writable{instance="full"}', values: 0x4 }
      - { series: 'aggregation_store_up{instance="full"}', values: 1x4 }
      - { series: 'aggregation_store_writable{instance="away"}', values: 0x4 }
      - { series: 'aggregation_store_up{instance="away"}', values: 0x4 }
      - { series: 'aggregation_store_writable{instance="well"}', values: 1x4 }
      - { series: 'aggregation_store_up{instance="well"}', values: 1x4 }
    alert_rule_test:
      - alertname: AggregationStoreNotWritable
        eval_time: 10m
        exp_alerts:
          - exp_labels: { instance: full, severity: critical }
            exp_annotations: { summary: "full can read the store but not write to it: it is read-only, or full." }
