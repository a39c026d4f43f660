apiVersion: apps/v1
kind: Deployment
metadata:
  name: azurite
spec:
  replicas: 1
  # Two emulators side by side would be two different accounts.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: azurite
  template:
    metadata:
      labels:
        app.kubernetes.io/name: azurite
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: azurite
          image: azurite:3.35.0
          command: [azurite, --tableHost, 0.0.0.0, --blobHost, 0.0.0.0, --disableProductStyleUrl, --disableTelemetry, --silent]
          # Left alone, it would size its blobs' memory by the node's.
          args: [--inMemoryPersistence, --extentMemoryLimit, "2560"]
          ports:
            - name: blob
              containerPort: 10000
            - name: table
              containerPort: 10002
          readinessProbe:
            tcpSocket:
              port: table
          resources:
            requests: {cpu: 500m, memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
---
apiVersion: v1
kind: Service
metadata:
  name: azurite
spec:
  selector:
    app.kubernetes.io/name: azurite
  ports:
    - name: blob
      port: 10000
      targetPort: blob
    - name: table
      port: 10002
      targetPort: table
