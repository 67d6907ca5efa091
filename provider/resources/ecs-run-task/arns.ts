// ECS works only in the account and the region of whoever signs, and a run knows a cluster or a task definition by its
// name alone. So an ARN from elsewhere would pass for the one of the same name here.
import type { TaskDefinition } from "@aws-sdk/client-ecs";
import { sdk } from "../../aws";
import type { Context } from "../../lifecycle";
import type { Properties } from "./properties";

const placeIn = (arn: unknown) => /^arn:[\w-]+:ecs:([\w-]+):(\d{12}):/.exec(String(arn))?.slice(1);

/** A task definition that ECS has described shows who signs, which saves a call to STS. */
async function findSigner({ client, region }: Context, described?: TaskDefinition) {
  if (described) return placeIn(described.taskDefinitionArn);
  const { STSClient, GetCallerIdentityCommand } = sdk.sts;
  const identity = await client(STSClient)
    .send(new GetCallerIdentityCommand())
    .catch(() => undefined);
  return identity?.Account ? [region, identity.Account] : undefined;
}

/** A message for each of the two args that is an ARN in another account or region. */
export async function problemsInArns(
  properties: Properties,
  context: Context,
  described?: TaskDefinition,
): Promise<string[]> {
  const args = (["cluster", "taskDefinition"] as const).filter((arg) => placeIn(properties[arg]));
  const signer = args.length ? await findSigner(context, described) : undefined;
  if (!signer) return [];
  const describe = ([region, account]: string[] = []) => `the account ${account ?? ""} in ${region ?? ""}`;
  return args.flatMap((arg) => {
    const place = describe(placeIn(properties[arg]));
    if (place === describe(signer)) return [];
    return (
      `${arg}: is an ARN of ${place}, but the task would run in ${describe(signer)}. ` +
      "Correct the ARN, or use credentials and a region that match it."
    );
  });
}
