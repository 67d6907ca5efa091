name: fargate-service
description: A Fargate service with its network and cluster, which runs a migration before each release
runtime: nodejs
config:
  migration:
    type: string
    description: The shell command that runs in each new image, before the service is updated
    default: echo "Migrating to $NGINX_VERSION"
