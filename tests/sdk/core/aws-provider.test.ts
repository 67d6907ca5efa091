import assert from "node:assert/strict";
import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { providerChoiceOf } from "../../../sdk/core/aws-provider";

class NativeProvider extends pulumi.ProviderResource {
  constructor(name: string) {
    super("aws-native", name, { region: "us-east-1" });
  }
}

describe("an aws-native provider", function () {
  this.timeout(60_000);
  const app = (name: string, provider: pulumi.ProviderResource) =>
    new pulumi.ComponentResource("test:index:App", name, {}, { providers: [provider] });
  type OptionsOf = (native: NativeProvider, classic: aws.Provider) => pulumi.ComponentResourceOptions;
  const cases: [string, OptionsOf, "refused" | "passed over"][] = [
    ["given to a component", (provider) => ({ provider }), "refused"],
    ["given to its parent", (native) => ({ parent: app("a", native) }), "refused"],
    [
      "given below a parent's aws.Provider",
      (provider, classic) => ({ provider, parent: app("b", classic) }),
      "refused",
    ],
    ["given beside an aws.Provider", (native, classic) => ({ providers: [native, classic] }), "passed over"],
    [
      "above the component's aws.Provider",
      (native, provider) => ({ provider, parent: app("c", native) }),
      "passed over",
    ],
  ];

  for (const [at, [how, optionsOf, fate]] of cases.entries()) {
    it(`is ${fate} when it is ${how}`, async () => {
      const newResource = ({ name, inputs }: pulumi.runtime.MockResourceArgs) => ({ id: name, state: inputs });
      await pulumi.runtime.setMocks({ newResource, call: () => ({}) }, "shop", "dev", false);
      const provider = new aws.Provider(`classic-${at}`);
      const options = optionsOf(new NativeProvider(`native-${at}`), provider);
      const choice = providerChoiceOf(new pulumi.ComponentResource("test:index:Read", `read-${at}`, {}, options));
      if (fate === "refused")
        await assert.rejects(choice, /An aws-native provider cannot be used, .* an aws\.Provider/);
      else assert.equal((await choice).provider, provider);
    });
  }
});
