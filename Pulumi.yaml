name: shop
description: Reads a shop's image tag from Parameter Store, runs that image's migration, and then updates the service
runtime: nodejs
main: examples/shop/
