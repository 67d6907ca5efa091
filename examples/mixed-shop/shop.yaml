# After `pulumi up`:
#   aws cloudformation deploy --template-file shop.yaml --stack-name shop \
#     --parameter-overrides Subnets=subnet-0123456789abcdef0 Serial=$(date +%s)
Description: Reads the shop's image tag, and migrates its database once for each new tag

Parameters:
  Subnets:
    Type: CommaDelimitedList
  Serial:
    Type: String
    Description: A new value reads Parameter Store again

Resources:
  # CI keeps JSON such as {"shop/web": "1.4.2"} in this parameter.
  Images:
    Type: Custom::SsmParseDict
    Properties:
      ServiceToken: !ImportValue custom-resources-SsmParseDictServiceToken
      Names: [/shop/images]
      OnMissing: error
      Serial: !Ref Serial

  DatabaseHost:
    Type: Custom::GuGetSSMParameter
    Properties:
      ServiceToken: !ImportValue custom-resources-GuGetSSMParameterServiceToken
      Parameter: /shop/database-host
      Serial: !Ref Serial

  # Give the service `DependsOn: Migrate`, and it changes only after the migration has succeeded.
  Migrate:
    Type: Custom::ECSRunTask
    Properties:
      ServiceToken: !ImportValue custom-resources-ECSRunTaskServiceToken
      Cluster: shop
      TaskDefinition: shop-web
      Command: [python, manage.py, migrate]
      Environment:
        RELEASE: !GetAtt [Images, shop/web]
        DATABASE_HOST: !GetAtt [DatabaseHost, Parameter.Value]
      LaunchType: FARGATE
      NetworkConfiguration:
        Subnets: !Ref Subnets
      RunOnRollback: false

Outputs:
  WebTag:
    Value: !GetAtt [Images, shop/web]
  MigrationTask:
    Value: !GetAtt Migrate.TaskArn
