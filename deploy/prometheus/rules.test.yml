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

  - name: a panel whose outcomes have stopped alerts, and what is closed never does
    interval: 5m
    input_series:
      - { series: 'aggregation_panel_created_timestamp_seconds{panel="stores"}', values: 0x600 }
      - { series: 'aggregation_panel_last_outcome_timestamp_seconds{panel="stores"}', values: 60x600 }
      - { series: 'aggregation_panel_open_rounds{panel="stores"}', values: 70x600 }
      - { series: 'aggregation_panel_closed{panel="stores"}', values: 0x600 }
      - { series: 'aggregation_session_closed{session="stores"}', values: 1x600 }
      - { series: 'aggregation_session_created_timestamp_seconds{session="stores"}', values: 0x600 }
      - { series: 'aggregation_session_last_write_timestamp_seconds{session="stores"}', values: 0x600 }
      - { series: 'aggregation_session_open_rounds{session="stores"}', values: 1x600 }
      - { series: 'aggregation_session_expert_missing{session="stores", expert="ets"}', values: 1x600 }
      - { series: 'aggregation_session_expert_screened{session="stores", expert="ets"}', values: 1x600 }
      - { series: 'aggregation_session_recent_rounds{session="stores"}', values: 28x600 }
      - { series: 'aggregation_session_recent_loss_ratio_to_mean{session="stores"}', values: 9x600 }
      - { series: 'aggregation_session_recent_loss_ratio_to_best_expert{session="stores"}', values: 9x600 }
    promql_expr_test:
      - expr: count by (alertname, session, panel) (ALERTS)
        eval_time: 50h
        exp_samples:
          - { labels: '{alertname="AggregationOutcomesOverdue", panel="stores"}', value: 1 }

  - name: a screened or missing model is named
    interval: 5m
    input_series:
      - { series: 'aggregation_panel_expert_screened{panel="stores", expert="prophet", instance="a"}', values: 1x36 }
      - { series: 'aggregation_panel_expert_screened{panel="stores", expert="prophet", instance="b"}', values: 1x36 }
      - { series: 'aggregation_session_expert_missing{session="load", expert="gam"}', values: 1x36 }
    alert_rule_test:
      - alertname: AggregationModelScreened
        eval_time: 15m
        exp_alerts:
          - exp_labels: { panel: stores, expert: prophet, severity: warning }
            exp_annotations: { summary: prophet has lately sent wild values to stores. }
      - { alertname: AggregationModelMissing, eval_time: 30m }
      - alertname: AggregationModelMissing
        eval_time: 2h
        exp_alerts:
          - exp_labels: { session: load, expert: gam, severity: warning }
            exp_annotations: { summary: "gam has stopped sending to load. Mend it, or rename or retire it." }

  - name: only a wide gap over enough recent rounds alerts
    interval: 5m
    input_series:
      - { series: 'aggregation_panel_recent_rounds{panel="slipping"}', values: 500x36 }
      - { series: 'aggregation_panel_recent_loss_ratio_to_mean{panel="slipping"}', values: 1.3x36 }
      - { series: 'aggregation_panel_recent_loss_ratio_to_best_expert{panel="slipping"}', values: 1.4x36 }
      - { series: 'aggregation_session_recent_rounds{session="outrun"}', values: 28x36 }
      - { series: 'aggregation_session_recent_loss_ratio_to_mean{session="outrun"}', values: 1.2x36 }
      - { series: 'aggregation_session_recent_loss_ratio_to_best_expert{session="outrun"}', values: 1.6x36 }
      - { series: 'aggregation_session_recent_rounds{session="young"}', values: 3x36 }
      - { series: 'aggregation_session_recent_loss_ratio_to_mean{session="young"}', values: 9x36 }
      - { series: 'aggregation_session_recent_loss_ratio_to_best_expert{session="young"}', values: 9x36 }
    alert_rule_test:
      - alertname: AggregationWorseThanAverage
        eval_time: 3h
        exp_alerts:
          - exp_labels: { panel: slipping, severity: warning }
            exp_annotations: { summary: Lately slipping has lost over 25% more than the plain average. }
      - alertname: AggregationWorseThanBestExpert
        eval_time: 3h
        exp_alerts:
          - exp_labels: { session: outrun, severity: warning }
            exp_annotations: { summary: Lately outrun has lost over 50% more than its best model. }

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
