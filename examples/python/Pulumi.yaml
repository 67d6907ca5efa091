name: shop
description: Reads a shop's image tags and database password from Parameter Store, and runs its migration
runtime:
  name: python
  options:
    virtualenv: venv

# `npx pulumi-aws-custom-resources pin-plugin` writes this folder.
packages:
  custom-resources: ./plugins/custom-resources
