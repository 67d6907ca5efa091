// `npm run fixture` deploys program.ts, and keeps the state as the fixture of the current `FORMAT`.
// Run it when you raise `FORMAT`. The fixture of a format that has been released must never change.
import { writeFileSync } from "node:fs";
import { FORMAT } from "../../../provider/local-host/record";
import { openShop } from "../../demo/shop";
import { LambdaWorld } from "../../local-host/lambda-world";
import { fixtureOf, openProgram } from "./fixtures";

/** The engine's notes on where a resource was made, which hold this machine's paths. */
const PLACES = ["sourcePosition", "stackTrace"];

async function main(): Promise<void> {
  const { aws } = await LambdaWorld.start();
  openShop(aws);
  const project = await openProgram(aws);
  await project.up();
  const exported = { version: 3, deployment: await project.exportState() };
  const text = JSON.stringify(exported, (key, value) => (PLACES.includes(key) ? undefined : value), 2);
  writeFileSync(fixtureOf(FORMAT), `${text}\n`);
  console.log(`Wrote ${fixtureOf(FORMAT)}.`);
}

// Exiting also ends the servers and removes the project.
main().then(
  () => process.exit(),
  (error: Error) => {
    console.error(error.message);
    process.exit(1);
  },
);
