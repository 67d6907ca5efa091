import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { bundler } from "../../provider/lambda/template";
import type { Settings } from "./environment";
import { EventSender } from "./event-sender";
import { LambdaFunction } from "./lambda-function";
import { arnOf } from "./names";
import type { DeliveryOptions, DriverOptions, EventFields, FunctionOptions, OperationOptions } from "./options";
import type { EventResult, Invocation, Outcome, Properties } from "./results";
import { DriverServer } from "./server";
import { Stack } from "./stack";
import { StackOperations } from "./stack-operations";
import { Workspace } from "./workspace";

/**
 * Simulates CloudFormation and Lambda for one custom resource, so that you can test it with no AWS account.
 *
 * If the handler replies FAILED, a method returns that as its result. If the handler does not reply, or sends a reply
 * that CloudFormation would not accept, the method rejects with an error that names the broken rule.
 *
 * @example
 * const driver = await CloudFormationDriver.start({ lifecycle: releaseNote, endpoint: "http://127.0.0.1:4566" });
 * try {
 *   assert.equal((await driver.create({ Text: "one" })).status, "SUCCESS");
 *   await driver.update({ Text: "two" }, { rollBack: true });
 *   await driver.delete();
 * } finally {
 *   await driver.stop();
 * }
 */
export class CloudFormationDriver {
  private constructor(
    private readonly operations: StackOperations,
    private readonly lambda: LambdaFunction,
    private readonly server: DriverServer,
    private readonly workspace: Workspace,
  ) {}

  /**
   * Starts a driver, with a server on 127.0.0.1. The driver loads the handler in a child process when it sends the
   * first event.
   *
   * @example
   * const driver = await CloudFormationDriver.start({ handler: "dist/handler.js", type: "DnsRecord" });
   */
  static async start(options: DriverOptions): Promise<CloudFormationDriver> {
    const settings = checkOptions(options);
    const type = "lifecycle" in options ? options.lifecycle.type : options.type;
    const resourceType = type.includes("::") ? type : `Custom::${type}`;
    const code =
      "lifecycle" in options
        ? { text: await bundler.bundleHandler(options.lifecycle) }
        : resolveHandler(options.handler);

    const server = new DriverServer();
    const origin = await server.listen();
    const workspace = new Workspace(code);
    const lambda = new LambdaFunction(settings, workspace, origin);
    const topicArn = arnOf("sns", settings.region, "driver-topic");
    const sender = new EventSender({ lambda, bucket: server.bucket, workspace, origin, topicArn });
    const operations = new StackOperations(sender, () => new Stack(settings.region, resourceType));
    server.serve({
      lambda,
      endpoint: settings.endpoint,
      currentStack: () => operations.stack,
      log: (line) => workspace.log(line),
    });
    return new CloudFormationDriver(operations, lambda, server, workspace);
  }

  /**
   * Everything that the function has printed so far, with the driver's own notes on timeouts, crashes and refused
   * calls.
   *
   * @example
   * assert.doesNotMatch(driver.logs, /hunter2/);
   */
  get logs(): string {
    return this.workspace.logs;
  }

  /**
   * The IAM actions that the function has used, in sorted order, out of the three that the driver answers itself:
   * `cloudformation:DescribeStackEvents`, `cloudformation:DescribeStacks` and `lambda:InvokeFunction`.
   *
   * @example
   * assert.ok(!driver.iamActions.includes("lambda:InvokeFunction"));
   */
  get iamActions(): string[] {
    return [...this.server.iamActions].sort();
  }

  /**
   * Creates a new stack that holds the resource. If the Create fails, the driver sends a Delete, as CloudFormation
   * does. You may then call `create` again.
   *
   * @example
   * const { status, physicalId, data } = await driver.create({ Text: "one" });
   */
  create(properties: Properties = {}, options: OperationOptions = {}): Promise<Outcome> {
    return this.operations.create(properties, options);
  }

  /**
   * Updates the resource. If the handler returns a new physical id, the driver then sends a Delete for the old one. If
   * the Update fails, the driver rolls back with a second Update that has the old and new properties swapped. Like
   * CloudFormation, it refuses an update that changes no property.
   *
   * @example
   * const { stackStatus } = await driver.update({ Text: "two" }, { rollBack: true });
   */
  update(properties: Properties, options: OperationOptions = {}): Promise<Outcome> {
    return this.operations.update(properties, options);
  }

  /**
   * Deletes the stack. If the Delete fails, the resource stays, and you may call `delete` again.
   *
   * @example
   * assert.equal((await driver.delete()).stackStatus, "DELETE_COMPLETE");
   */
  delete(options: DeliveryOptions = {}): Promise<Outcome> {
    return this.operations.delete(options);
  }

  /**
   * Sends one event of your own making, and checks the reply. The driver sends no rollback or clean-up after it, and
   * the resource that `create` made stays as it is.
   *
   * @example
   * await driver.send({ RequestType: "Delete", PhysicalResourceId: "never-given" });
   */
  send(event: EventFields, options: DeliveryOptions = {}): Promise<EventResult> {
    return this.operations.send(event, options);
  }

  /**
   * Invokes the function with any JSON payload, and expects no reply. Use it for an event that has no ResponseURL.
   *
   * @example
   * const [invocation] = await driver.invoke({ RequestType: "Create" });
   */
  async invoke(payload: unknown): Promise<Invocation[]> {
    return this.lambda.deliver(JSON.parse(JSON.stringify(payload ?? null)));
  }

  /**
   * Ends the function's processes and the server, and removes the temporary files. You can still read `logs`
   * afterwards.
   *
   * @example
   * await driver.stop();
   */
  async stop(): Promise<void> {
    await this.lambda.stop();
    await this.server.close();
    this.workspace.remove();
  }
}

function checkOptions({ endpoint, env, region = "eu-west-1", timeoutSeconds = 60 }: FunctionOptions): Settings {
  if (!(timeoutSeconds > 0 && timeoutSeconds <= 900)) {
    throw new Error(`timeoutSeconds must be above 0 and at most Lambda's 900, not ${timeoutSeconds}.`);
  }
  // The SDK takes an empty endpoint for none, and would call AWS itself.
  if (endpoint !== undefined && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint))) {
    throw new Error(`endpoint must be a URL such as http://127.0.0.1:4566, not "${endpoint}".`);
  }
  return { endpoint, env, region, timeoutSeconds };
}

function resolveHandler(handler: string): { file: string } {
  const file = resolve(handler);
  if (!existsSync(file)) throw new Error(`There is no handler at ${file}. Give the path of a CommonJS file.`);
  return { file };
}
