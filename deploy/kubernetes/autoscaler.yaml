---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: shopfarm-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: shopfarm-worker}
  minReplicas: 1
  maxReplicas: 32
  # The largest answer counts. Without a metrics adapter, CPU alone still scales up, but
  # Kubernetes never scales down while a metric is missing: remove the first one then.
  metrics:
    - type: External
      external:
        metric: {name: shopfarm_demand_threads}
        # The threads of one worker.
        target: {type: AverageValue, averageValue: "4"}
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 80}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 120
