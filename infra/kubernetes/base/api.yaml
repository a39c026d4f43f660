# Any silo answers for any job, so requests may go to whichever is ready.
apiVersion: v1
kind: Service
metadata:
  name: api
spec:
  selector:
    app.kubernetes.io/name: orleanswalks-silo
  ports:
    - name: api
      port: 8000
      targetPort: api
---
# `kubectl port-forward` needs no rule: it comes out on the pod's own loopback.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: api
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: orleanswalks-silo
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              orleanswalks/api-client: "true"
      ports:
        - port: 8000
