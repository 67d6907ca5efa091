name: shop
description: Reads a shop's image tag from Parameter Store, runs that image's migration, and then updates the service
runtime: go

# The command `pin-plugin` writes this folder. docs/languages.md says how to run it.
packages:
  custom-resources: ./plugins/custom-resources
