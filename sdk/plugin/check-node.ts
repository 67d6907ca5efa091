const OLDEST_NODE = 20;

if (parseInt(process.versions.node, 10) < OLDEST_NODE) {
  console.error(
    `The custom-resources plugin needs Node.js ${OLDEST_NODE} or later, and the \`node\` on PATH is ${process.version}. Upgrade it.`,
  );
  process.exit(1);
}
