# `pulumi up` deploys the Lambda functions that this template calls. After that, run:
#   aws cloudformation deploy --template-file shop.yaml --stack-name shop \
#     --parameter-overrides Subnets=subnet-0123456789abcdef0 Serial=$(date +%s) \
#     ExecutionRoleArn="$EXECUTION_ROLE_ARN"
# The cluster, the subnets, the execution role and the log group exist already.
Description: Reads the shop's image tag, and runs the migration in that image

Parameters:
  Subnets:
    Type: CommaDelimitedList
  ExecutionRoleArn:
    Type: String
    Description: The task's execution role. It must be one of the Pulumi stack's taskRoleArns
  Serial:
    Type: String
    Description: Give a new value in each deployment, so that CloudFormation reads Parameter Store again

Resources:
  # CI keeps JSON such as {"shop/web": "1.4.2"} in this parameter.
  Images:
    Type: Custom::SsmParseDict
    Properties:
      ServiceToken: !ImportValue custom-resources-SsmParseDictServiceToken
      Names: [/shop/images]
      Serial: !Ref Serial

  DatabaseHost:
    Type: Custom::GuGetSSMParameter
    Properties:
      ServiceToken: !ImportValue custom-resources-GuGetSSMParameterServiceToken
      Parameter: /shop/database-host
      Serial: !Ref Serial

  # A new tag makes a new revision of the task definition.
  Web:
    Type: AWS::ECS::TaskDefinition
    Properties:
      Family: shop-web
      RequiresCompatibilities: [FARGATE]
      NetworkMode: awsvpc
      Cpu: "256"
      Memory: "512"
      ExecutionRoleArn: !Ref ExecutionRoleArn
      ContainerDefinitions:
        - Name: web
          Image: !Join [":", [shop/web, !GetAtt [Images, shop/web]]]
          LogConfiguration:
            LogDriver: awslogs
            Options:
              awslogs-group: /ecs/shop-web
              awslogs-region: !Ref AWS::Region
              awslogs-stream-prefix: ecs

  # The migration runs once on each new revision, so it runs in the image that is being released.
  # Only the Pulumi component has `oncePer`. Here, deploying an earlier tag again does run that image's migration.
  # Give your service `DependsOn: Migrate`, so that CloudFormation updates it only after the migration has succeeded.
  Migrate:
    Type: Custom::ECSRunTask
    Properties:
      ServiceToken: !ImportValue custom-resources-ECSRunTaskServiceToken
      Cluster: shop
      TaskDefinition: !Ref Web
      Command: [python, manage.py, migrate]
      Environment:
        DATABASE_HOST: !GetAtt [DatabaseHost, Parameter.Value]
      LaunchType: FARGATE
      NetworkConfiguration:
        Subnets: !Ref Subnets
      # When CloudFormation rolls back a failed deployment, it must not run the earlier image's migration.
      RunOnRollback: false

Outputs:
  WebTag:
    Value: !GetAtt [Images, shop/web]
  MigrationTask:
    Value: !GetAtt Migrate.TaskArn
