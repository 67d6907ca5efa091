import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import type { LocalAws } from "../../support/local-aws";
import { onLoopback } from "../../support/loopback";
import { duration, ratio, type Figure } from "../figures";
import { node } from "../node";
import { distantAws, type Plan } from "../plan";
import { interleave, median } from "../sampling";

const GET_PARAMETERS = { Service: "SSM", Action: "GetParameters", Parameters: { Names: ["/bench/p"] } };

/** Each built-in's bare handler, and the properties with which it makes the same calls. */
const BUILT_INS = {
  SsmParseDict: { bare: "read", properties: { Names: ["/bench/p"] } },
  GuGetSSMParameter: { bare: "read", properties: { Parameter: "/bench/p" } },
  AwsCustomResource: { bare: "read", properties: { OnCreate: GET_PARAMETERS } },
  // Waiting would measure the task, and the pauses between polls.
  ECSRunTask: { bare: "task", properties: { Cluster: "bench", TaskDefinition: "bench", Wait: "false" } },
} as const;

type Type = keyof typeof BUILT_INS;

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

/** In an account of its own, where no earlier task is to be found. */
async function measure(side: Type | "read" | "task"): Promise<{ time: number; calls: string }> {
  const aws = await distantAws();
  aws.ssm.put("/bench/p", '{"web": "1.4.2"}');
  aws.ecs.addCluster("bench");
  aws.ecs.addTaskDefinition("bench");
  aws.commands.bind("");
  const time = await (
    side === "read" || side === "task"
      ? timeToReply(aws, `./bench/programs/bare-${side}-handler.cjs`, {})
      : timeToReply(aws, `./dist/handlers/${side}.js`, BUILT_INS[side].properties)
  ).finally(() => aws.stop());
  return { time, calls: aws.calls.map(({ action }) => action).join(", ") };
}

export async function coldStart({ rounds }: Plan): Promise<Figure[]> {
  const types = Object.keys(BUILT_INS) as Type[];
  const samples = await interleave(rounds.short, ["read", "task", ...types], measure);
  return types.map((type) => {
    const [ours, bare] = [samples(type), samples(BUILT_INS[type].bare)];
    if (ours[0]!.calls !== bare[0]!.calls) {
      throw new Error(`${type} calls ${ours[0]!.calls}, but its bare handler ${bare[0]!.calls}.`);
    }
    return ratio({
      work: `Cold start, \`${type}\``,
      unit: duration,
      ours: median(ours.map((it) => it.time)),
      beside: ["Bare", median(bare.map((it) => it.time))],
      must: 1.2,
      aim: 1.05,
    });
  });
}
