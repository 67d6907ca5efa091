name: own-lifecycle
description: A custom resource of your own, in one file
runtime: nodejs
