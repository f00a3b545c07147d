apiVersion: apps/v1
kind: Deployment
metadata:
  name: aggregation
  labels:
    app.kubernetes.io/name: aggregation-service
spec:
  replicas: 3
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels:
      app.kubernetes.io/name: aggregation-service
  template:
    metadata:
      labels:
        app.kubernetes.io/name: aggregation-service
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pause before SIGTERM, and the 30 seconds in which the service finishes its requests.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: aggregation-service
      containers:
        - name: aggregation
          image: aggregation-service
          ports:
            - name: http
              containerPort: 8080
          # Named one by one, so that a pod does not start without its database or its keys.
          env:
            - name: ConnectionStrings__Postgres
              valueFrom:
                secretKeyRef: {name: aggregation, key: postgres}
            - name: Auth__WriteKeys__0
              valueFrom:
                secretKeyRef: {name: aggregation, key: write-key}
            - name: Auth__ReadKeys__0
              valueFrom:
                secretKeyRef: {name: aggregation, key: read-key}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          # Migrations run before the service listens.
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # New requests keep coming until the endpoint's removal has spread.
            preStop:
              exec:
                command: [sleep, "5"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        # Large bodies wait here while they are sent or read. It must hold the largest import or export.
        - name: tmp
          emptyDir: {sizeLimit: 20Gi}
