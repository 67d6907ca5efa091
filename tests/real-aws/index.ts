// Tries, in a real account, what this package assumes of AWS, and then the main story in both modes.
import { ASSUMPTIONS } from "./assumptions";
import { Cleanup } from "./cleanup";
import type { Context } from "./experiment";
import { Findings, messageOf } from "./findings";
import { PulumiStack } from "./pulumi-stack";
import { Report } from "./report";
import { beginRun, TAG } from "./run";
import { firstRelease, storyIn } from "./story";

const PLAN = `  - examples/fargate-service: a VPC with two public subnets, a security group, a cluster, a service of one task,
    a parameter, task definitions, a log group and two roles
  - about a dozen short Fargate tasks, each with a public address, and task definitions for them
  - nine CloudFormation stacks, which hold five functions with their roles and log groups, and a queue
  - a parameter for one of those functions to read, and five that several writers race for
Expect half an hour and a few cents. It removes all this at the end, also after a failure or Ctrl-C.`;

const USAGE = `Usage: npm run check:aws -- <the account's 12-digit id>

With your Pulumi CLI, and your credentials and region for that account, it creates:
${PLAN}`;

// Each has a tag of its own, so that it is a new release whatever became of the one before it.
const STORIES = {
  "The first release": firstRelease,
  "The story in local mode": storyIn("local", "1.28-alpine"),
  "The story in Lambda mode": storyIn("lambda", "1.26-alpine"),
};

/** The assumptions are tried beside the stories, so that neither can keep the other waiting. */
async function tryAll(context: Context, findings: Findings, tried: () => void): Promise<void> {
  const tryAssumptions = async () => {
    const assumptions = Object.values(ASSUMPTIONS).flat();
    await Promise.all(assumptions.map((check) => findings.try(check, context).then(tried)));
    await context.cleanup.run();
  };
  const tryStories = async () => {
    for (const [title, steps] of Object.entries(STORIES)) {
      if (!context.run.signal.aborted) console.log(`${title}...`);
      for (const step of steps) await findings.try(step, context).then(tried);
    }
  };
  await Promise.all([tryAssumptions(), tryStories()]);
}

/** npm and the terminal each pass on one Ctrl-C, so a repeat must not end the clean-up. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(name, () => {
      if (!controller.signal.aborted) console.log("Interrupted. Waiting for what is under way, to remove it.");
      controller.abort(new Error("Interrupted."));
    });
  }
  // Nor must a closed terminal or pipe.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  return controller.signal;
}

async function main([account = "", ...rest]: string[]): Promise<number> {
  if (!/^\d{12}$/.test(account) || rest.length > 0) throw new Error(USAGE);
  const run = await beginRun(account, interruption());
  const stack = new PulumiStack(run);
  await stack.init().catch(async (error: unknown) => {
    await stack.destroy();
    throw error;
  });
  const findings = new Findings({ ...ASSUMPTIONS, ...STORIES }, run);
  const report = new Report(run, await stack.cliVersion(), findings);
  // Kept up to date, so that even a check that is killed leaves its findings.
  const saveReport = () => report.write("The check has not come to its end.");
  saveReport();
  console.log(`In the account ${account} and ${run.region}, tagged ${TAG}=${run.id}, this check creates:\n${PLAN}`);
  console.log(`If it is killed, look for that tag, and run:\n  ${stack.destroyCommand}`);
  if (run.isEmulator) console.log("The endpoint is on this machine, so what an emulator cannot show is not tried.");
  console.log(`The findings go to ${report.file}\n`);

  const cleanup = new Cleanup();
  await tryAll({ run, stack, cleanup }, findings, saveReport);

  console.log("Removing what was created...");
  cleanup.add("the example's parameter", () => stack.deleteTag());
  cleanup.add("the example", () => stack.destroy());
  await cleanup.run();

  const { failures } = cleanup;
  const ending = failures.length > 0 ? ["Not removed:", ...failures].join("\n") : "All that was created is removed.";
  console.log(`${findings.table()}\n${ending}`);
  if (report.write(ending)) console.log(`The report, which names neither the account nor you, is in ${report.file}`);
  if (run.signal.aborted) return 130;
  return findings.failed || failures.length > 0 ? 1 : 0;
}

main(process.argv.slice(2)).then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 2;
  },
);
