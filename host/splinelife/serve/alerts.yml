# Prometheus alert rules for splinelife, version 1. Name this file under rule_files in prometheus.yml.
#
# A stale board has no alarm samples. last_over_time holds its alerts for ten minutes, so a short
# break does not resolve them, and in a long one SplinelifeBoardSilent has fired by then.
groups:
  - name: splinelife
    rules:
      - alert: SplinelifeBoardSilent
        expr: splinelife_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the board is silent"
          description: "Check the power and the cable of {{ $labels.port }} on {{ $labels.instance }}."

      # A job of another name is known by its metrics, for a day after its last scrape.
      - alert: SplinelifeServeDown
        expr: up{job="splinelife"} == 0 or (up == 0 and on (job, instance) last_over_time(splinelife_up[1d]))
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }}: splinelife serve cannot be reached"
          description: "None of its axes is being watched. Check the PC and the network."

      - alert: SplinelifeHistoryLost
        expr: last_over_time(splinelife_alarm{alarm="history_lost"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the stored totals were lost"
          description: "Its life figures are too low. Run 'splinelife restore' or 'splinelife correct' on {{ $labels.instance }}."

      - alert: SplinelifeOverload
        expr: last_over_time(splinelife_alarm{alarm="overload"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the spline was overloaded"
          description: "Inspect it, then run 'splinelife acknowledge --port {{ $labels.port }}' on {{ $labels.instance }}."

      - alert: SplinelifeLifeExceeded
        expr: last_over_time(splinelife_alarm{alarm="life_exceeded"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the rated life is used up"
          description: "Fit a new part, then run 'splinelife replaced --port {{ $labels.port }}' on {{ $labels.instance }}."

      - alert: SplinelifeLifeWarning
        expr: last_over_time(splinelife_alarm{alarm="life_warning"}[10m]) == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the life used has passed the warning level"
          description: "Plan a replacement."

      - alert: SplinelifeRelubricationDue
        expr: last_over_time(splinelife_alarm{alarm="lube_due"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: relubrication is due"
          description: "Grease the nut, then run 'splinelife lubricated --port {{ $labels.port }}' on {{ $labels.instance }}."

      - alert: SplinelifeSensorFault
        expr: last_over_time(splinelife_alarm{alarm="sensor_fault"}[10m]) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: a sensor gives no valid reading"
          description: "Run 'splinelife diagnose --port {{ $labels.port }}' on {{ $labels.instance }}."

      - alert: SplinelifePositionFault
        expr: last_over_time(splinelife_alarm{alarm="position_fault"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: a step was longer than the stroke"
          description: "Check the encoder, then run 'splinelife acknowledge --port {{ $labels.port }}' on {{ $labels.instance }}."

      - alert: SplinelifeStorageFault
        expr: last_over_time(splinelife_alarm{alarm="storage_fault"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the totals are not being saved"
          description: "The flash is full or failing. Run 'splinelife backup' on {{ $labels.instance }} now."

      - alert: SplinelifeNewerFormat
        expr: last_over_time(splinelife_alarm{alarm="newer_format"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the firmware cannot read the stored totals"
          description: "Newer firmware wrote them. Deploy that firmware again."

      - alert: SplinelifeNotConfigured
        expr: last_over_time(splinelife_alarm{alarm="not_configured"}[10m]) == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the board has no settings and is not counting"
          description: "Run 'splinelife configure' on {{ $labels.instance }}."

      - alert: SplinelifeUncalibrated
        expr: last_over_time(splinelife_alarm{alarm="uncalibrated"}[10m]) == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: a sensor has no scale, so there is no life figure"
          description: "Run 'splinelife calibrate' on {{ $labels.instance }}."

      - alert: SplinelifeRecordDamaged
        expr: last_over_time(splinelife_alarm{alarm="record_damaged"}[10m]) == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: one stored copy of the totals was damaged"
          description: "The other was used. Run 'splinelife acknowledge --port {{ $labels.port }}' on {{ $labels.instance }}."

      - alert: SplinelifeHistoryBehind
        expr: last_over_time(splinelife_alarm{alarm="history_behind"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the board has less history than the record"
          description: "Its life figures are too low. Run 'splinelife restore --last --port {{ $labels.port }}' on {{ $labels.instance }}."

      - alert: SplinelifeNoTravel
        expr: last_over_time(splinelife_alarm{alarm="no_travel"}[10m]) == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the load works, but the position does not move"
          description: "Travel is being missed. Check the encoder and both its channels."

      - alert: SplinelifeNoLoad
        expr: last_over_time(splinelife_alarm{alarm="no_load"}[10m]) == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the axis travels with no load on its sensor"
          description: "Wear is being missed. Check the load cell, its supply and its mounting."

      - alert: SplinelifeShortStroke
        expr: last_over_time(splinelife_alarm{alarm="short_stroke"}[10m]) == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: short strokes do not spread the grease"
          description: "Run the axis over a long stroke."

      - alert: SplinelifeUnsaved
        expr: last_over_time(splinelife_alarm{alarm="unsaved"}[10m]) == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: counted travel is waiting to be saved"
          description: "A power cut would lose it. Let the axis rest, or have its program call save()."

      - alert: SplinelifeCountingStopped
        expr: last_over_time(splinelife_alarm{alarm="counting_stopped"}[10m]) == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.axis $labels.port }}: the board was powered but not counting"
          description: "Enter any missed travel with 'splinelife correct', then run 'splinelife acknowledge --port {{ $labels.port }}' on {{ $labels.instance }}."
