// Adds a byte to a file for each stack trace that Pulumi's SDK formats and keeps on a promise.
// A sum at the end would be lost, because the engine kills its plugins.
const { openSync, writeSync } = require("node:fs");

const file = openSync(process.env.STACK_TRACES_FILE, "a");
const { defineProperty } = Object;
Object.defineProperty = (object, key, descriptor) => {
  if (key === "_debugStackTrace") writeSync(file, ".");
  return defineProperty(object, key, descriptor);
};
