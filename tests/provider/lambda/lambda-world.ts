import { CloudFormationClient, DescribeStacksCommand, GetTemplateCommand } from "@aws-sdk/client-cloudformation";
import { LocalAws } from "../../support/local-aws";
import { Ministack } from "../../support/ministack";

/** Our local AWS with ministack behind it, whose functions call ours for SSM, ECS and Logs. */
export class LambdaWorld {
  private constructor(
    readonly aws: LocalAws,
    readonly ministack: Ministack,
    readonly cloudFormation = new CloudFormationClient(ministack.clientConfig),
  ) {}

  static async start(): Promise<LambdaWorld> {
    const aws = await LocalAws.start();
    const services = ["SSM", "ECS", "CLOUDWATCH_LOGS"].map((name) => [`AWS_ENDPOINT_URL_${name}`, aws.url]);
    const ministack = await Ministack.start(Object.fromEntries(services));
    aws.forwardTo(ministack.url);
    return new LambdaWorld(aws, ministack);
  }

  /** The calls that functions made. They sign with their account's id. */
  get functionCalls() {
    return this.aws.calls.filter(({ accessKeyId }) => accessKeyId === this.aws.account);
  }

  async stacks() {
    const { Stacks = [] } = await this.cloudFormation.send(new DescribeStacksCommand());
    return Stacks.filter(({ StackStatus }) => StackStatus !== "DELETE_COMPLETE");
  }

  async template(StackName?: string): Promise<string> {
    return (await this.cloudFormation.send(new GetTemplateCommand({ StackName }))).TemplateBody ?? "";
  }

  /** All that anyone who may describe the stacks can read. */
  async stackText(): Promise<string> {
    const stacks = await this.stacks();
    return JSON.stringify([stacks, await Promise.all(stacks.map(({ StackName }) => this.template(StackName)))]);
  }

  async stop(): Promise<void> {
    await this.ministack.stop();
    await this.aws.stop();
  }
}
