name: release
description: Releases the image that Parameter Store names, with its migration before its service
runtime: nodejs
config:
  imageParameter:
    type: string
    description: 'A parameter that holds image tags as JSON, such as {"shop/web": "1.4.2"}'
  registry:
    type: string
    description: Where the image shop/web is, such as 123456789012.dkr.ecr.eu-west-1.amazonaws.com
  executionRoleArn:
    type: string
    description: A role with which ECS may pull the image, read databaseUrlParameter, and create and write the log group
  databaseUrlParameter:
    type: string
    description: A SecureString that ECS hands to the container as DATABASE_URL
  subnets:
    type: array
    items: { type: string }
  securityGroups:
    type: array
    items: { type: string }
