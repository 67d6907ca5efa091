name: mixed-shop
description: Deploys the functions that a plain CloudFormation template uses for its image tag, a setting and its migration
runtime: nodejs
