config:
  aws:region: eu-west-1
  shop:imageParameters:
    - /containers/prod/shop/app
    - /containers/prod/generic/proxy
  shop:passwordParameter: /shop/prod/database-password
  shop:cluster: shop-prod
  shop:executionRoleArn: arn:aws:iam::000000000000:role/shop-prod-execution
  shop:network:
    subnets: [subnet-0123456789abcdef0]
    securityGroups: [sg-0123456789abcdef0]
