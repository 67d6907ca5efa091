import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import type { LocalAws } from "../../tests/local-aws";
import { onLoopback } from "../../tests/tools/loopback";
import { duration, ratio, type Figure } from "../figures";
import { node } from "../node";
import { distantAws, type Plan } from "../plan";
import { interleave, median } from "../sampling";

/** Properties with which each built-in makes the bare handler's one call. */
const BUILT_INS = {
  SsmParseDict: { Names: ["/bench/p"] },
  GuGetSSMParameter: { Parameter: "/bench/p" },
  AwsCustomResource: { OnCreate: { Service: "SSM", Action: "GetParameters", Parameters: { Names: ["/bench/p"] } } },
};

const RUNTIME = `
  const context = { invokedFunctionArn: "bench", getRemainingTimeInMillis: () => 60000 };
  require(process.argv[1]).handler(JSON.parse(process.argv[2]), context).then(() => process.exit());`;

/** From the start of a process to the arrival of its reply. */
async function timeToReply(aws: LocalAws, file: string, ResourceProperties: object): Promise<number> {
  let reply = { Status: "no reply", Reason: "", at: NaN };
  const bucket = createServer(async (request, response) => {
    reply = { ...((await json(request)) as typeof reply), at: performance.now() };
    response.end();
  });
  const { url, close } = await onLoopback(bucket);
  const event = {
    RequestType: "Create",
    ResponseURL: `${url}/reply`,
    StackId: `arn:aws:cloudformation:${aws.region}:${aws.account}:stack/bench/1`,
    RequestId: "1",
    LogicalResourceId: "Read",
    ResourceProperties,
  };
  const start = performance.now();
  await node(aws, "--eval", RUNTIME, file, JSON.stringify(event)).finally(close);
  if (reply.Status !== "SUCCESS") throw new Error(`${file} came to ${reply.Status}. ${reply.Reason}`);
  return reply.at - start;
}

export async function coldStart({ rounds }: Plan): Promise<Figure[]> {
  const aws = await distantAws();
  aws.ssm.put("/bench/p", '{"web": "1.4.2"}');
  const types = Object.keys(BUILT_INS) as (keyof typeof BUILT_INS)[];
  const samples = await interleave(rounds.short, ["bare", ...types], (side) =>
    side === "bare"
      ? timeToReply(aws, "./bench/programs/bare-handler.cjs", {})
      : timeToReply(aws, `./dist/handlers/${side}.js`, BUILT_INS[side]),
  );
  await aws.stop();
  return types.map((type) =>
    ratio({
      work: `\`Custom::${type}\`, from a cold start to its reply`,
      unit: duration,
      ours: median(samples(type)),
      beside: ["A bare handler", median(samples("bare"))],
      must: 1.2,
      aim: 1.05,
    }),
  );
}
