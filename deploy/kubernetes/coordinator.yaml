---
apiVersion: v1
kind: Service
metadata:
  name: shopfarm
  labels: &labels
    app.kubernetes.io/name: shopfarm
    app.kubernetes.io/component: coordinator
spec:
  selector: *labels
  ports:
    - name: grpc
      port: 7411
      targetPort: grpc
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: shopfarm-coordinator
spec:
  serviceName: shopfarm
  # Always one. A second replica would be a second farm behind the same name.
  replicas: 1
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: shopfarm
      app.kubernetes.io/component: coordinator
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      # They would set SHOPFARM_* variables, after the name of the service.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: shopfarm
          args: [coordinator, --listen, "0.0.0.0:7411", --log-format, json]
          env:
            - name: SHOPFARM_TOKEN
              valueFrom:
                secretKeyRef: {name: shopfarm-token, key: token}
          ports:
            - {name: grpc, containerPort: 7411}
          startupProbe:
            httpGet: {path: /healthz, port: grpc}
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            grpc: {port: 7411}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: grpc}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: runs, mountPath: /data}
            # For SQLite's temporary files.
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {}}
  volumeClaimTemplates:
    - metadata:
        name: runs
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
