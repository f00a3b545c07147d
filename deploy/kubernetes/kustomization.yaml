# kubectl apply -k deploy/kubernetes, once the secret exists: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
images:
  # Add newName, with the registry to which you pushed the image.
  - name: aggregation-service
    newTag: 1.1.0
