# The thresholds suit sessions with at least a round a day. For slower ones, lengthen them.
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

      - alert: AggregationSessionStalled
        expr: time() - max by (job, session) (aggregation_session_last_write_timestamp_seconds) > 2 * 86400
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "Nothing has been written to {{ $labels.session }} for two days."

      - alert: AggregationOutcomesOverdue
        expr: |
          time() - max by (job, session) (
            aggregation_session_last_outcome_timestamp_seconds or aggregation_session_created_timestamp_seconds
          ) > 2 * 86400
          and max by (job, session) (aggregation_session_open_rounds) > 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.session }} has open rounds, and has had no outcome for two days."

      # If the largest regret has grown, the best expert has lost at least that much less than the combination.
      - alert: AggregationWorseThanBestExpert
        expr: |
          delta(session:aggregation_regret:max[7d]) / (delta(session:aggregation_loss:max[7d]) > 0) > 0.1
          and delta(session:aggregation_rounds:max[7d]) >= 5
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "Over the last week, the best expert of {{ $labels.session }} lost over 10% less than the combination."

      - alert: AggregationSessionsOmitted
        expr: max by (job) (aggregation_sessions_omitted) > 0
        for: 15m
        labels:
          severity: info
        annotations:
          summary: "The {{ $value }} sessions that have been quiet longest have no metrics, and so no alerts. Raise Metrics__Sessions."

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
