name: recipes
description: Four custom resources, each one lifecycle in one file
runtime: nodejs
