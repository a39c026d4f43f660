# Storage and the token endpoint have no fixed addresses.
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
    - ports:
        - port: 443
