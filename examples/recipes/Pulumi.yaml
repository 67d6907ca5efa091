name: recipes
description: Four custom resources that you can copy, each in one file
runtime: nodejs
