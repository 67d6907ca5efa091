// What takes the place of AWS. The reads and the calls run their real lifecycles, with clients that answer from memory.
// A task and a user's lifecycle are checked, but not run.
import type { Account, Target } from "../../../provider/aws/account";
import type { AnyLifecycle, Context } from "../../../provider/lifecycle";
import type { DeclaredInputs } from "../../../provider/pulumi/protocol";
import type { TaskData } from "../../../provider/resources";
import type { MockCall, MockOptions, MockResource, MockTask, TaskArgs } from "./options";
import type { ParameterStore } from "./parameter-store";

/** The options whose keys are the names of components, and the kind of component that each is for. */
export const KINDS = { tasks: "ECSRunTask", calls: "AwsCustomResource", resources: "LifecycleResource" } as const;
export type Kind = keyof typeof KINDS;

/** The option that mocks a lifecycle. ParseDict and GuSSMParameter have none, since they read `parameters`. */
export function kindOf({ type, file }: DeclaredInputs["lifecycle"]): Kind | undefined {
  if (file !== undefined || type === "ExistingFunction") return "resources";
  return (["tasks", "calls"] as const).find((kind) => KINDS[kind] === type);
}

export const arnOf = ({ account, region }: Target, service: string, resource: string): string =>
  `arn:aws:${service}:${region}:${account}:${resource}`;

/** Makes clients that send nothing, and get each response from `answer`. */
function mockClients(answer: (action: string, input: { Names?: string[]; Path?: string }) => object) {
  const send = (command: { input: object }) =>
    Promise.resolve().then(() => answer(command.constructor.name.replace(/Command$/, ""), command.input));
  // A paginator takes only an instance of its own client.
  return ((Class: { prototype: object }) =>
    Object.create(Class.prototype, { send: { value: send } }) as unknown) as Context["client"];
}

export function mockAccount(target: Target, store: ParameterStore): Account {
  const ssmArnOf = (resource: string) => arnOf(target, "ssm", resource);
  const client = mockClients((action, { Names = [], Path = "" }) => {
    if (action === "GetParameters") return store.getParameters(Names, ssmArnOf);
    if (action === "GetParametersByPath") return store.getParametersByPath(Path, ssmArnOf);
    if (action === "DescribeTaskDefinition") return { taskDefinition: { revision: 1 } };
    if (action === "GetCallerIdentity") return { Account: target.account };
    throw new Error(`The mocks have no answer to ${action}.`);
  });
  return { clients: { region: target.region, defaultTags: {}, client }, target: () => Promise.resolve(target) };
}

function mockTask(name: string, target: Target, { exitCode = 0, logStream, ...given }: MockTask = {}) {
  return {
    create({ cluster, containerName = "the container", wait }: TaskArgs, { clock }: Context) {
      const { taskArn = arnOf(target, "ecs", `task/${cluster.replace(/.*\//, "")}/${name}`) } = given;
      if (wait && exitCode) throw new Error(`The task failed: ${containerName} exited with code ${exitCode}.`);
      const now = new Date(clock.now()).toISOString();
      const data: TaskData = { taskArn, logStream, ...(wait && { exitCode, startedAt: now, finishedAt: now }) };
      return { id: taskArn, data };
    },
  };
}

function mockCall(
  real: AnyLifecycle,
  { response = {}, errorCode, waitResponse }: MockCall = {},
): Partial<AnyLifecycle> {
  const client = mockClients((action) => {
    if (errorCode === undefined) return response;
    throw Object.assign(new Error(`${action} failed with ${errorCode}.`), { name: errorCode, $fault: "client" });
  });
  return {
    create: (properties, context) => real.create(properties, { ...context, client }),
    poll: (properties, context) =>
      waitResponse
        ? real.poll?.(properties, { ...context, client: mockClients(() => waitResponse) })
        : (context.state as { result: object }).result,
  };
}

/** A user's `check` may use the network, as `create` may, so neither runs. Only the schema is applied. */
const mockOwnLifecycle = (result: MockResource = {}) => ({ check: undefined, create: () => result });

const mockExistingFunction = (name: string, { id = name, data = {}, failure }: MockResource = {}) => ({
  create: () => ({ data: { ref: id, attributes: data }, failure }),
});

/** The functions that take the place of a lifecycle's own, for the component of this name. */
export function standInFor(
  real: AnyLifecycle,
  { lifecycle, name, target }: { lifecycle: DeclaredInputs["lifecycle"]; name: string; target: Target },
  { tasks, calls, resources }: MockOptions,
): Partial<AnyLifecycle> {
  switch (kindOf(lifecycle)) {
    case "tasks":
      return mockTask(name, target, tasks?.[name]);
    case "calls":
      return mockCall(real, calls?.[name]);
    case "resources":
      return lifecycle.file ? mockOwnLifecycle(resources?.[name]) : mockExistingFunction(name, resources?.[name]);
    default:
      return {};
  }
}
