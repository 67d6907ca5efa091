name: mixed-shop
description: Deploys the Lambda functions with which a CloudFormation template reads parameters and runs a migration
runtime: nodejs
