import assert from "node:assert/strict";
import { redact } from "./redact";

const IDENTITY = {
  account: "111122223333",
  callerArn: "arn:aws:sts::111122223333:assumed-role/AWSReservedSSO_Admin_1a2b/jo.doe@example.com",
  profile: "acme-prod",
  folders: ["/Users/Jo Doe", "/tmp", "/"],
};

const CASES: Record<string, [text: string, redacted: string]> = {
  "the account in an ARN": ["arn:aws:ecs:eu-west-1:111122223333:task/c/1", "arn:aws:ecs:eu-west-1:<account>:task/c/1"],
  "the account in a bucket's name, between digits too": ["logs-7111122223333-eu", "logs-7<account>-eu"],
  "the account as the console writes it": ["in 1111-2222-3333.", "in <account>."],
  "another account": ["444455556666.dkr.ecr.eu-west-1.amazonaws.com", "<account>.dkr.ecr.eu-west-1.amazonaws.com"],
  "a presigned URL": ['PUT "https://b.s3.amazonaws.com/k?X-Amz-Signature=1f" failed', 'PUT "<url>" failed'],
  "a signature without its URL": ["k?X-Amz-Security-Token=Fwo&X-Amz-Signature=1f", "k?<signature>"],
  "an access key's id": ["The key AKIAIOSFODNN7EXAMPLE is old", "The key <id> is old"],
  "a role's id with its session": ["by AROADBQP57FF2AEXAMPLE:someone", "by <id>"],
  "any principal": ["User: arn:aws-cn:iam::444455556666:user/team/sam is not", "User: <principal> is not"],
  "the caller's role and session, and the profile": [
    "role/AWSReservedSSO_Admin_1a2b as jo.doe@example.com in [acme-prod]",
    "role/<name> as <name> in [<name>]",
  ],
  "the organization in a denial": [
    "policy: arn:aws:organizations::444455556666:policy/o-1/p-2",
    "policy: <organization>",
  ],
  "EC2's encoded denial": [
    "Encoded authorization failure message: 4GI-x_z, status",
    "Encoded authorization failure message: <encoded>, status",
  ],
  "a folder with a space in its name": [
    "at /Users/Jo Doe/src/a.ts:1 and file:///Users/Jo Doe/b",
    "at <path> and <path>",
  ],
  "any other path": ["--cwd '/srv/jo/p' ~/.aws/config ../../home/jo/a.js", "--cwd '<path>' <path> <path>"],
};

describe("check:aws's report", () => {
  for (const [what, [text, redacted]] of Object.entries(CASES)) {
    it(`leaves out ${what}`, () => assert.equal(redact(text, IDENTITY), redacted));
  }

  it("leaves out the name of an IAM user who calls", () => {
    const callerArn = "arn:aws:iam::111122223333:user/team/sam";
    assert.equal(redact("the same team as sam", { ...IDENTITY, callerArn }), "the same team as <name>");
  });

  it("keeps what explains a failure", () => {
    const text = "aws:ecs/service:Service web/main/0a1b public.ecr.aws/docker/library/alpine:3.21 at 1766633629000 i/o";
    assert.equal(redact(text, IDENTITY), text);
  });
});
