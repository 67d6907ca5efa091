import { writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { version as sdk } from "@aws-sdk/client-ecs/package.json";
import { version as pulumiAws } from "@pulumi/aws/package.json";
import { version as pulumiSdk } from "@pulumi/pulumi/package.json";
import { name, version } from "../../package.json";
import { messageOf, type Findings } from "./findings";
import { CHECKOUT } from "./pulumi-stack";
import { redact } from "./redact";
import type { Run } from "./run";

/** The file to attach to a bug report. */
export class Report {
  readonly file: string;

  constructor(
    private readonly run: Run,
    private readonly pulumiCli: string,
    private readonly findings: Findings,
  ) {
    this.file = join(CHECKOUT, `${run.id}.report.txt`);
  }

  /**
   * Returns whether it could. It never throws, since a full disk must not prevent the clean-up.
   *
   * @param ending What has become of the things that the check created.
   */
  write(ending: string): boolean {
    try {
      writeFileSync(this.file, this.textWith(ending));
      return true;
    } catch (error) {
      console.error(`Cannot write the report: ${messageOf(error)}`);
      return false;
    }
  }

  private textWith(ending: string): string {
    const { account, callerArn, region, startedAt, isEmulator, signal } = this.run;
    const identity = { account, callerArn, profile: process.env.AWS_PROFILE, folders: [CHECKOUT, homedir(), tmpdir()] };
    const redacted = (text: string) => redact(text, identity);
    const facts = {
      [name]: version,
      Node: `${process.version} on ${process.platform}`,
      "Pulumi CLI": this.pulumiCli,
      "@pulumi/pulumi": pulumiSdk,
      "@pulumi/aws": pulumiAws,
      "AWS SDK": sdk,
      Against: isEmulator ? "an emulator" : "AWS",
      Region: region,
      Started: startedAt.toISOString(),
      Took: `${Math.round((Date.now() - startedAt.getTime()) / 1000)} s${signal.aborted ? ", and was interrupted" : ""}`,
    };
    const header = Object.entries(facts).map(([key, value]) => `${key}: ${value}`);
    return [...header, this.findings.table(redacted), redacted(ending), ""].join("\n");
  }
}
