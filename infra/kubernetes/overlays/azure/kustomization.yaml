# Replace the addresses and the client ids with the outputs of infra/azure/main.bicep, and name your image.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: orleanswalks
resources:
  - ../../base
  - network-policy.yaml
images:
  - name: orleanswalks-silo
    newName: orleanswalks-silo
configMapGenerator:
  - name: silo-settings
    literals:
      - OrleansWalks__Storage=https://ACCOUNT.table.core.windows.net
      - OrleansWalks__BlobStorage=https://ACCOUNT.blob.core.windows.net
patches:
  - target:
      kind: ServiceAccount
      name: silo
    patch: |
      - op: add
        path: /metadata/annotations
        value:
          azure.workload.identity/client-id: 00000000-0000-0000-0000-000000000000 # siloClientId
  - target:
      kind: ServiceAccount
      name: client
    patch: |
      - op: add
        path: /metadata/annotations
        value:
          azure.workload.identity/client-id: 11111111-1111-1111-1111-111111111111 # readerClientId
  - target:
      kind: Deployment
      name: silo
    patch: |
      - op: add
        path: /spec/template/metadata/labels/azure.workload.identity~1use
        value: "true"
