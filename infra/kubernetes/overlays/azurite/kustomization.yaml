# A trial cluster on the storage emulator. Name your two images.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: orleanswalks
resources:
  - ../../base
  - azurite.yaml
  - network-policy.yaml
images:
  - name: orleanswalks-silo
    newName: orleanswalks-silo
  - name: azurite
    newName: azurite
configMapGenerator:
  - name: silo-settings
    literals:
      - OrleansWalks__Storage=UseDevelopmentStorage=true;DevelopmentStorageProxyUri=http://azurite
      - OrleansWalks__BlobStorage=UseDevelopmentStorage=true;DevelopmentStorageProxyUri=http://azurite
replicas:
  - name: silo
    count: 2
patches:
  - target:
      kind: Deployment
      name: silo
    patch: |
      - op: replace
        path: /spec/template/spec/containers/0/resources
        value:
          requests: {cpu: 500m, memory: 2Gi}
          limits: {memory: 2Gi}
