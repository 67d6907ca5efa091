// The life of a CustomResourceProvider, which is played with the stand-in for the AWS plugin and with the real provider.
import assert from "node:assert/strict";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { documentedPolicy, enforce, SERVICE_ROLE } from "../../provider/lambda/stack/deployer-policy";
import { PulumiProject } from "../../support/project";
import { JAVASCRIPT } from "../../support/project-folder";

/** The manual's sample. With BROKEN, its template gets a resource that fails, as a taken export's name would. */
const PROGRAM = `
  const { CustomResourceProvider, ParseDict } = require("pulumi-aws-custom-resources");
  const { BROKEN, ROLE, PATHS = "/containers" } = process.env;
  function breakTemplate({ type, props, opts }) {
    if (!BROKEN || type !== "aws:cloudformation/stack:Stack") return undefined;
    const template = JSON.parse(props.templateBody);
    const ServiceToken = "arn:aws:lambda:eu-west-1:000000000000:function:shared-missing";
    template.Resources.Broken = { Type: "Custom::Broken", Properties: { ServiceToken } };
    return { props: { ...props, templateBody: JSON.stringify(template) }, opts };
  }
  const shared = new CustomResourceProvider(
    "shared",
    { types: ["SsmParseDict"], parameterPaths: PATHS.split(","), cloudFormationRoleArn: ROLE },
    { transformations: [breakTemplate] },
  );
  const serviceToken = shared.serviceTokens.SsmParseDict;
  exports.proxy = new ParseDict("proxies", { names: "/containers/prod/proxy", serviceToken }).get("proxy");
  exports.serviceToken = serviceToken;`;

/** A stack whose deployer has only the manual's policy. Its steps are the tests of a `describe`. */
export class SharedFunctions {
  world!: LambdaWorld;
  project!: PulumiProject;

  constructor(prepare?: (project: PulumiProject) => Promise<void>) {
    let denied: string[];
    before(async () => {
      const { aws } = (this.world = await LambdaWorld.start());
      denied = enforce(aws, documentedPolicy({ "shop*": "*" }));
      aws.ssm.put("/containers/prod/proxy", '{"proxy": "1.27.0"}');
      const env = { ...aws.environment, ROLE: SERVICE_ROLE };
      this.project = await PulumiProject.create({ files: { ...JAVASCRIPT, "index.js": PROGRAM }, env });
      await prepare?.(this.project);
    });
    afterEach(() => assert.deepEqual(denied.splice(0), [], "the documented policy must allow the deployer all this"));
    after(() => Promise.all([this.project?.dispose(), this.world?.stop()]));
  }

  async failToCreate(): Promise<void> {
    const output = await this.project.withEnv({ BROKEN: "1" }, () => this.project.upFails());
    assert.match(output, /ROLLBACK_COMPLETE/);
    assert.doesNotMatch(output, /cannot be updated/);
  }

  /** Deploys other paths, with no `cloudFormationRoleArn` any more. */
  async removeServiceRole(): Promise<void> {
    const { serviceToken } = await this.project.outputs();
    Object.assign(this.project.env, { ROLE: undefined, PATHS: "/containers,/shop" });
    await this.project.up();
    const paths = (await this.stacks()).map(({ Parameters = [] }) =>
      Parameters.find(({ ParameterKey }) => ParameterKey === "ParameterPaths"),
    );
    assert.ok(paths.some((it) => it?.ParameterValue === "/containers,/shop"));
    assert.deepEqual(await this.project.outputs(), { serviceToken, proxy: "1.27.0" });
  }

  async statuses(): Promise<(string | undefined)[]> {
    return (await this.stacks()).map(({ StackStatus }) => StackStatus).sort();
  }

  private async stacks() {
    return (await this.world.stacks()).filter(({ StackName }) => StackName?.startsWith("shared-"));
  }
}
