# The thresholds suit sessions and panels that are written to at least once a day. For slower ones, lengthen them.
groups:
  - name: aggregation-sessions
    rules:
      # Every replica reports the same figures. These keep one series for each session, which outlives any replica.
      - record: session:aggregation_regret:max
        expr: max by (job, session) (aggregation_session_regret)
      - record: session:aggregation_loss:max
        expr: max by (job, session) (aggregation_session_loss)
      - record: session:aggregation_rounds:max
        expr: max by (job, session) (aggregation_session_rounds)

      # These have either the label "session" or the label "panel", so that one alert serves both.
      - record: aggregation:closed:max
        expr: |
          max by (job, session, panel) (
            aggregation_session_closed or aggregation_panel_closed
          )
      - record: aggregation:open_rounds:max
        expr: |
          max by (job, session, panel) (
            aggregation_session_open_rounds or aggregation_panel_open_rounds
          )
      - record: aggregation:recent_rounds:max
        expr: |
          max by (job, session, panel) (
            aggregation_session_recent_rounds or aggregation_panel_recent_rounds
          )

      - alert: AggregationSessionStalled
        expr: |
          time() - max by (job, session, panel) (
            aggregation_session_last_write_timestamp_seconds or aggregation_panel_last_write_timestamp_seconds
          ) > 2 * 86400
          unless on (job, session, panel) aggregation:closed:max == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: >-
            Nothing has been written to {{ $labels.session }}{{ $labels.panel }} for two days.

      - alert: AggregationOutcomesOverdue
        expr: |
          time() - max by (job, session, panel) (
            aggregation_session_last_outcome_timestamp_seconds or aggregation_session_created_timestamp_seconds
            or aggregation_panel_last_outcome_timestamp_seconds or aggregation_panel_created_timestamp_seconds
          ) > 2 * 86400
          and aggregation:open_rounds:max > 0
          unless on (job, session, panel) aggregation:closed:max == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.session }}{{ $labels.panel }} has open rounds, and has had no outcome for two days.

      - alert: AggregationModelScreened
        expr: |
          max by (job, session, panel, expert) (
            aggregation_session_expert_screened or aggregation_panel_expert_screened
          ) == 1
          unless on (job, session, panel) aggregation:closed:max == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.expert }} has lately sent wild values to {{ $labels.session }}{{ $labels.panel }}.

      - alert: AggregationModelMissing
        expr: |
          max by (job, session, panel, expert) (
            aggregation_session_expert_missing or aggregation_panel_expert_missing
          ) == 1
          unless on (job, session, panel) aggregation:closed:max == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.expert }} has stopped sending to {{ $labels.session }}{{ $labels.panel }}.
            Mend it, or rename or retire it.

      # These two rest on the size of the gap, and not on the verdict, which says "worse" too readily on skewed losses.
      - alert: AggregationWorseThanAverage
        expr: |
          max by (job, session, panel) (
            aggregation_session_recent_loss_ratio_to_mean or aggregation_panel_recent_loss_ratio_to_mean
          ) > 1.25
          and aggregation:recent_rounds:max >= 20
          unless on (job, session, panel) aggregation:closed:max == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: >-
            Lately {{ $labels.session }}{{ $labels.panel }} has lost over 25% more than the plain average.

      # Among several models, one is often ahead by luck, so this threshold is wider.
      - alert: AggregationWorseThanBestExpert
        expr: |
          max by (job, session, panel) (
            aggregation_session_recent_loss_ratio_to_best_expert or aggregation_panel_recent_loss_ratio_to_best_expert
          ) > 1.5
          and aggregation:recent_rounds:max >= 20
          unless on (job, session, panel) aggregation:closed:max == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: >-
            Lately {{ $labels.session }}{{ $labels.panel }} has lost over 50% more than its best model.

      - alert: AggregationSessionsOmitted
        expr: |
          max by (job) (aggregation_sessions_omitted) > 0
          or max by (job) (aggregation_panels_omitted) > 0
        for: 15m
        labels:
          severity: info
        annotations:
          summary: >-
            The {{ $value }} sessions or panels that have been quiet longest have no metrics, and so no alerts.
            Raise Metrics__Sessions.

  - name: aggregation-service
    rules:
      - alert: AggregationReplicaDown
        expr: up{job="aggregation"} == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped: it is down, or it refuses the key."

      - alert: AggregationStoreAway
        expr: aggregation_store_up == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} cannot reach the store."

      - alert: AggregationStoreNotWritable
        expr: aggregation_store_writable == 0 and aggregation_store_up == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} can read the store but not write to it: it is read-only, or full."

      - alert: AggregationRequestsFailing
        expr: |
          sum by (job) (rate(http_requests_received_total{job="aggregation", code=~"429|5.."}[5m]))
          / sum by (job) (rate(http_requests_received_total{job="aggregation"}[5m])) > 0.05
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "Over 5% of requests fail, or are turned away by overload."
