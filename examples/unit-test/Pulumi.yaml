name: unit-test
runtime: nodejs
description: A program that reads Parameter Store, and its unit test
