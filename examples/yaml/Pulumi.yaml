name: shop
description: Reads a shop's image tag from Parameter Store, runs that image's migration, and then updates the service
runtime: yaml

# The command `pin-plugin` writes this folder. docs/languages.md says how to run it.
packages:
  custom-resources: ./plugins/custom-resources

# The cluster, the network, the execution role and the log group exist already. Put in your own.
variables:
  cluster: shop-${pulumi.stack}
  network:
    subnets: [subnet-0123456789abcdef0]
    securityGroups: [sg-0123456789abcdef0]
  webTag: ${images.plainValues["shop/web"]}

resources:
  # CI keeps the current image tags in Parameter Store, as JSON such as {"shop/web": "1.4.2"}.
  images:
    type: custom-resources:ParseDict
    properties:
      names:
        - /containers/${pulumi.stack}/shop/app
        - /containers/${pulumi.stack}/generic/proxy

  # The parameter is a SecureString, so its value becomes a Pulumi secret.
  password:
    type: custom-resources:GuSSMParameter
    properties:
      parameter: /shop/${pulumi.stack}/database-password

  # A new tag makes a new revision of the task definition.
  web:
    type: aws:ecs:TaskDefinition
    properties:
      family: shop-${pulumi.stack}-web
      requiresCompatibilities: [FARGATE]
      networkMode: awsvpc
      cpu: "256"
      memory: "512"
      executionRoleArn: arn:aws:iam::000000000000:role/shop-${pulumi.stack}-execution
      containerDefinitions:
        fn::toJSON:
          - name: web
            image: shop/web:${webTag}
            logConfiguration:
              logDriver: awslogs
              options:
                awslogs-group: /ecs/shop-${pulumi.stack}-web
                awslogs-region: eu-west-1
                awslogs-stream-prefix: ecs

  # The migration runs in the new image, once for each tag. Going back to an earlier tag runs nothing.
  migrate:
    type: custom-resources:ECSRunTask
    properties:
      cluster: ${cluster}
      taskDefinition: ${web.arn}
      command: [python, manage.py, migrate]
      oncePer:
        - ${webTag}
      launchType: FARGATE
      networkConfiguration: ${network}

  # Pulumi updates the service only after the migration has succeeded.
  service:
    type: aws:ecs:Service
    properties:
      cluster: ${cluster}
      taskDefinition: ${web.arn}
      desiredCount: 1
      launchType: FARGATE
      networkConfiguration: ${network}
    options:
      dependsOn:
        - ${migrate}

outputs:
  webTag: ${webTag}
  databasePassword: ${password.value}
  taskArn: ${migrate.taskArn}
