import { stringify } from "yaml";
import { ShopStack, type Mode } from "../shop-stack";
import { addLanguage, addOurPlugin } from "../../support/languages";

export const TASK = { cluster: "shop", taskDefinition: "web", command: ["migrate"], onDelete: { command: ["drop"] } };

/** A resource of a YAML program. */
export const resource = (type: string, properties: object, options?: object) => ({
  type: type.includes(":") ? type : `custom-resources:${type}`,
  properties,
  options,
});

/** A stack whose program runs on the real YAML host. */
export class YamlStack extends ShopStack {
  constructor(mode: Mode = "local") {
    super(mode);
    before(async () => {
      this.aws.ssm.put("/images", '{"shop/web": "1.4.2"}');
      addOurPlugin(this.project);
      await addLanguage(this.project, "yaml");
    });
  }

  write(resources: object, outputs: object = {}, more: object = {}): void {
    const program = { name: "test", runtime: "yaml", ...more, resources, outputs };
    this.project.write("Pulumi.yaml", stringify(program, { aliasDuplicateObjects: false }));
  }
}
