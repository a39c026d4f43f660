# Incomplete without an overlay, which makes the ConfigMap "silo-settings" and opens the way to its storage.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - service-accounts.yaml
  - silo.yaml
  - api.yaml
  - disruption-budget.yaml
  - network-policy.yaml
