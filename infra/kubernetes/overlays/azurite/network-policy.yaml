# The emulator's key is public, so this policy is all that guards it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: azurite
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: azurite
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: orleanswalks-silo
      ports:
        - port: 10000
        - port: 10002
    - from:
        - podSelector:
            matchLabels:
              orleanswalks/client: "true"
      ports:
        - port: 10002
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: silo-to-storage
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: orleanswalks-silo
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: azurite
      ports:
        - port: 10000
        - port: 10002
