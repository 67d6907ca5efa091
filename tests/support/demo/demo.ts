// Tells the main example's story with the real Pulumi engine, against the local AWS.
import { LocalAws } from "../local-aws";
import { PulumiProject } from "../project";
import { BROKEN_TAG, openShop, pushTag } from "./shop";

function narrate(text: string, command: string): void {
  const bold = (line: string) => (process.stdout.isTTY ? `\x1b[1;36m${line}\x1b[0m` : line);
  console.log(`\n${bold(`# ${text}`)}\n$ pulumi ${command}`);
}

async function tell(aws: LocalAws, shop: PulumiProject): Promise<void> {
  narrate("The first deployment reads the image tags and the password, and runs the migration.", "up");
  await shop.up();

  pushTag(aws, BROKEN_TAG);
  narrate(`CI pushes the tag ${BROKEN_TAG}. The preview shows that key, and what depends on it.`, "preview --diff");
  await shop.preview("--diff");

  narrate("Its migration fails, and holds the release back.", "up");
  await shop.upFails();
  narrate("The shop still runs the old release.", "stack output released");
  await shop.succeeds("stack", "output", "released");

  pushTag(aws, "1.5.1");
  narrate("CI pushes the fix, 1.5.1, and it goes through.", "up");
  await shop.up();

  narrate("Destroying the stack runs nothing, and calls AWS for nothing.", "destroy");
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
