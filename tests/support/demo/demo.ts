// Tells the main example's story with the real Pulumi engine, against the local AWS.
import { LocalAws } from "../local-aws";
import { PulumiProject } from "../project";
import { BROKEN_TAG, openShop, pushTag } from "./shop";

function narrate(text: string, command: string): void {
  const bold = (line: string) => (process.stdout.isTTY ? `\x1b[1;36m${line}\x1b[0m` : line);
  console.log(`\n${bold(`# ${text}`)}\n$ pulumi ${command}`);
}

async function tell(aws: LocalAws, shop: PulumiProject): Promise<void> {
  narrate("The first deployment reads the image's tag, runs that image's migration, and creates the service.", "up");
  await shop.up();

  pushTag(aws, BROKEN_TAG);
  narrate(
    `CI pushes the tag ${BROKEN_TAG}. The preview shows the new tag, and says that the migration will run.`,
    "preview",
  );
  await shop.preview();

  narrate("The migration fails, so Pulumi does not update the service.", "up");
  await shop.upFails();
  narrate("The service still runs the old image.", "stack output released");
  await shop.succeeds("stack", "output", "released");

  pushTag(aws, "1.5.1");
  narrate("CI pushes the fix, 1.5.1. Its migration succeeds, and the service gets the new image.", "up");
  await shop.up();

  pushTag(aws, "1.4.2");
  narrate("You roll back to 1.4.2. The preview says that its migration has already run.", "preview");
  await shop.preview();
  narrate("The service goes back to the earlier image, and no migration runs.", "up");
  await shop.up();

  narrate("Destroying the stack removes the service and its task definition, and runs no task.", "destroy");
  await shop.destroy();
}

async function main(): Promise<void> {
  const aws = await LocalAws.start();
  openShop(aws, { stepMs: 700 });
  const shop = await PulumiProject.create({ copyOf: ".", env: { AWS_ENDPOINT_URL: aws.url }, stream: true });
  try {
    await tell(aws, shop);
  } finally {
    await shop.dispose();
    await aws.stop();
  }
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
