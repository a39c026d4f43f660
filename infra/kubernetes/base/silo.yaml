# Silos and .NET clients find silos in the membership table. Only the HTTP API has a Service.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: silo
spec:
  replicas: 3
  # A silo of a new release cannot join the old ones, so a rolling update would never finish. Jobs resume once the new silos are up.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: orleanswalks-silo
  template:
    metadata:
      labels:
        app.kubernetes.io/name: orleanswalks-silo
    spec:
      serviceAccountName: silo
      automountServiceAccountToken: false
      enableServiceLinks: false
      # A silo drains within 30 seconds.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: orleanswalks-silo
      containers:
        - name: silo
          image: orleanswalks-silo:0.2.0
          envFrom:
            - configMapRef:
                name: silo-settings
          env:
            - name: OrleansWalks__Address
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            - name: OrleansWalks__Threads
              valueFrom:
                resourceFieldRef:
                  resource: requests.cpu
            - name: OrleansWalks__Tls__Certificate
              value: /etc/orleanswalks/tls/tls.crt
            - name: OrleansWalks__Tls__Key
              value: /etc/orleanswalks/tls/tls.key
            - name: OrleansWalks__Tls__Authority
              value: /etc/orleanswalks/tls/ca.crt
            - name: OrleansWalks__Api__Port
              value: "8000"
            - name: OrleansWalks__Api__TokenFile
              value: /etc/orleanswalks/api/token
            # Four uploads at a time may wait in /tmp, and a pod that overfills it is evicted.
            - name: OrleansWalks__Api__MaxUpload
              value: 4GB
          ports:
            - name: silo
              containerPort: 11111
            - name: gateway
              containerPort: 30000
            - name: health
              containerPort: 8080
            - name: api
              containerPort: 8000
          # After a restart of the whole cluster, a silo may wait minutes for the old members to be declared dead.
          startupProbe:
            httpGet:
              path: /livez
              port: health
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet:
              path: /livez
              port: health
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet:
              path: /readyz
              port: health
            periodSeconds: 5
            timeoutSeconds: 5
          # Half of the memory is for graphs and jobs.
          # No CPU limit: a throttled silo misses its peers' probes, and is voted out.
          resources:
            requests:
              cpu: "2"
              memory: 8Gi
            limits:
              memory: 8Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: tls
              mountPath: /etc/orleanswalks/tls
              readOnly: true
            - name: api-token
              mountPath: /etc/orleanswalks/api
              readOnly: true
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: tls
          secret:
            secretName: silo-tls
            defaultMode: 288 # 0440
        - name: api-token
          secret:
            secretName: api-token
            defaultMode: 288 # 0440
        - name: tmp
          emptyDir:
            sizeLimit: 20Gi
