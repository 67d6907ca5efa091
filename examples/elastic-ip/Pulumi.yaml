name: elastic-ip
description: Looks up an Elastic IP by its Name tag
runtime: nodejs
