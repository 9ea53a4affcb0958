---
# A worker serves nothing, so it has no probe. The coordinator notices one that hangs.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shopfarm-worker
spec:
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: shopfarm
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 10
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: shopfarm
          args: [worker, --log-format, json]
          env:
            - name: SHOPFARM_COORDINATOR
              value: http://shopfarm:7411
            - name: SHOPFARM_TOKEN
              valueFrom:
                secretKeyRef: {name: shopfarm-token, key: token}
          # A worker runs one thread for each CPU of its limit. autoscaler.yaml has this number too.
          resources:
            requests: {cpu: "4", memory: 1Gi}
            limits: {cpu: "4"}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
