config:
  aws:region: eu-west-1
  shop:imageParameters:
    - /containers/dev/shop/app
    - /containers/dev/generic/proxy
  shop:passwordParameter: /shop/dev/database-password
  shop:cluster: shop-dev
  shop:executionRoleArn: arn:aws:iam::000000000000:role/shop-dev-execution
  shop:network:
    subnets: [subnet-0123456789abcdef0]
    securityGroups: [sg-0123456789abcdef0]
