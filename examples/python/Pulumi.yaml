name: shop
description: Reads a shop's image tags and database password from Parameter Store, and runs its migration
runtime:
  name: python
  options:
    virtualenv: venv

# The command `pin-plugin` writes this folder. docs/languages.md says how to run it.
packages:
  custom-resources: ./plugins/custom-resources
