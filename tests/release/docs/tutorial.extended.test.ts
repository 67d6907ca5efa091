import { join } from "node:path";
import { install, locked, repository } from "../release";
import { CHECKOUT } from "../../support/checkout";
import { DEV_NODE, machineNode } from "../../support/executables";
import { pulumiToolchain } from "../../support/install/pulumi-toolchain";
import { Subprocess } from "../../support/processes/subprocess";
import { isolatedEnvironment } from "../../support/project-environment";
import { scratchFolder } from "../../support/scratch-folder";
import { pageAt } from "./pages";
import { Terminal } from "./terminal";

describe("the tutorial", function () {
  this.timeout(900_000);
  let server: Subprocess;
  before(() => {
    server = new Subprocess(DEV_NODE, ["--require", "ts-node/register", "tests/support/demo/serve.ts"], {
      cwd: CHECKOUT,
    });
  });
  after(() => server.interrupt());

  it("works as it is written, from an empty folder and a git URL, and prints what it shows", async () => {
    const [gitUrl, toolchain] = await Promise.all([repository(), pulumiToolchain(), server.waitFor(/^export PATH/m)]);
    const cwd = scratchFolder("tutorial").path;
    // The reader has only what the server prints.
    const isolated = Object.entries(isolatedEnvironment(cwd, toolchain, machineNode()));
    const env = Object.fromEntries(isolated.filter(([name]) => !/^AWS_|BACKEND|PASSPHRASE|TRANSPILE/.test(name)));

    async function intercept(command: string): Promise<string> {
      // The program never changes, so one command checks its types for all.
      if (command.startsWith("pulumi up")) return `PULUMI_NODEJS_TRANSPILE_ONLY=true ${command}`;
      if (!command.startsWith("npm install ")) return command;
      const asPinned = (name: string) => (name.startsWith("@pulumi/") ? locked(name) : name);
      const packages = command.replace("git+file:///path/to/the/clone", gitUrl).split(" ").slice(2);
      await install("npm", packages.map(asPinned), machineNode(), join(cwd, "shop"));
      return "";
    }

    const setUp = server.output.slice(server.output.indexOf("# The local AWS"));
    await new Terminal({ cwd, env, setUp, intercept }).follow(pageAt("docs/tutorial.md"));
  });
});
