config:
  aws:region: eu-west-1
  shop:imageParameters:
    - /containers/prod/shop/app
    - /containers/prod/generic/proxy
  shop:passwordParameter: /shop/prod/database-password
  shop:cluster: shop-prod
  shop:taskDefinition: shop-prod-web
  shop:network:
    subnets: [subnet-0123456789abcdef0]
    securityGroups: [sg-0123456789abcdef0]
