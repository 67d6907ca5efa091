// `npm run fixture` deploys program.ts, kills another deployment, and keeps their states as the fixtures of the current `FORMAT`.
// Run it when you raise `FORMAT`. The fixture of a format that has been released must never change.
import { writeFileSync } from "node:fs";
import { FORMAT } from "../../../provider/pulumi/protocol/record";
import { openShop } from "../../support/demo/shop";
import { LocalAws } from "../../support/local-aws";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { fixtureOf, killedFixtureOf, openKilledProgram, openProgram } from "./fixtures";

/** The engine's notes on where a resource was made, which hold this machine's paths. */
const PLACES = ["sourcePosition", "stackTrace"];

function write(file: string, value: object): void {
  const text = JSON.stringify(value, (key, it) => (PLACES.includes(key) ? undefined : it), 2);
  writeFileSync(file, `${text}\n`);
  console.log(`Wrote ${file}.`);
}

async function writeDeployed(): Promise<void> {
  const { aws } = await LambdaWorld.start();
  openShop(aws);
  const project = await openProgram(aws);
  await project.up();
  write(fixtureOf(FORMAT), { version: 3, deployment: await project.exportState() });
}

async function writeKilled(): Promise<void> {
  const aws = await LocalAws.start();
  const project = await openKilledProgram(aws);
  const up = project.startUp();
  await up.waitFor("Migrating");
  await project.kill(up);
  const runTask = aws.calls.find(({ action }) => action === "ecs:RunTask")?.input;
  write(killedFixtureOf(FORMAT), { version: 3, deployment: await project.exportState(), runTask });
}

// Exiting also ends the servers and removes the project.
writeKilled()
  .then(writeDeployed)
  .then(
    () => process.exit(),
    (error: Error) => {
      console.error(error.message);
      process.exit(1);
    },
  );
