name: unit-test
runtime: nodejs
description: A release with a migration, and its unit tests
