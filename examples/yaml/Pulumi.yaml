name: shop
description: Reads a shop's image tags and database password from Parameter Store, and runs its migration
runtime: yaml

# The command `pin-plugin` writes this folder. docs/languages.md says how to run it.
packages:
  custom-resources: ./plugins/custom-resources

resources:
  images:
    type: custom-resources:ParseDict
    properties:
      names:
        - /containers/${pulumi.stack}/shop/app
        - /containers/${pulumi.stack}/generic/proxy

  # A SecureString is a secret without being told.
  password:
    type: custom-resources:GuSSMParameter
    properties:
      parameter: /shop/${pulumi.stack}/database-password

  # The migration runs once for each new web tag.
  migrate:
    type: custom-resources:ECSRunTask
    properties:
      cluster: shop-${pulumi.stack}
      taskDefinition: shop-${pulumi.stack}-web
      command: [python, manage.py, migrate]
      environment:
        RELEASE: ${images.plainValues["shop/web"]}
      launchType: FARGATE
      networkConfiguration:
        subnets: [subnet-0123456789abcdef0]
        securityGroups: [sg-0123456789abcdef0]

outputs:
  webTag: ${images.plainValues["shop/web"]}
  databasePassword: ${password.value}
  taskArn: ${migrate.taskArn}
