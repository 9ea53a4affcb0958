---
# Empty, so that no farm starts with a known token. The pods wait until you add yours:
#
#   kubectl patch secret shopfarm-token -p "{\"stringData\": {\"token\": \"$SHOPFARM_TOKEN\"}}"
apiVersion: v1
kind: Secret
metadata:
  name: shopfarm-token
type: Opaque
