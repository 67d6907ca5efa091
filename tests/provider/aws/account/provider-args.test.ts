import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseSettings } from "../../../../provider/aws/account/account-settings";
import { CHECKOUT } from "../../../support/checkout";

/** The names that an interface of `@pulumi/aws` declares. */
function argsOf(file: string, name: string): string[] {
  const text = readFileSync(join(dirname(require.resolve("@pulumi/aws/package.json")), file), "utf8");
  const start = text.indexOf(`export interface ${name} {`);
  assert.notEqual(start, -1, `${file} does not declare ${name}.`);
  return text.slice(start, text.indexOf("\n}", start)).match(/(?<=^ {4})\w+(?=\??:)/gm)!;
}

/** The compiler sees to it that the program hands over each setting that the account takes. */
function isTaken(settings: object): boolean {
  try {
    parseSettings(JSON.stringify(settings));
    return true;
  } catch (error) {
    return !(error as Error).message.includes("is not an argument");
  }
}

describe("the args of aws.Provider", () => {
  const page = readFileSync(join(CHECKOUT, "docs/accounts.md"), "utf8");
  const [above = "", below = ""] = page.split("## Settings that have no effect");
  const args = argsOf("provider.d.ts", "ProviderArgs");
  const followed = args.filter((arg) => arg === "region" || isTaken({ [arg]: "x" }));
  const namedIn = (text: string) => args.filter((arg) => text.includes(`\`${arg}\``));

  it("are each followed, or listed in the manual as having no effect", () => {
    assert.ok(followed.includes("profile") && !followed.includes("maxRetries"));
    assert.deepEqual(
      namedIn(below),
      args.filter((arg) => !followed.includes(arg)),
    );
  });

  it("are each named in the manual when they are followed", () => assert.deepEqual(namedIn(above), followed));

  const NESTED: Record<string, (given: object) => object> = {
    ProviderAssumeRole: (role) => ({ assumeRoles: [role] }),
    ProviderAssumeRoleWithWebIdentity: (assumeRoleWithWebIdentity) => ({ assumeRoleWithWebIdentity }),
    ProviderDefaultTags: (defaultTags) => ({ defaultTags }),
  };
  for (const [name, settingsOf] of Object.entries(NESTED)) {
    it(`include all of ${name}`, () => {
      const refused = [...argsOf("types/input.d.ts", name), "madeUp"].filter(
        (it) => !isTaken(settingsOf({ [it]: "x" })),
      );
      assert.deepEqual(refused, ["madeUp"]);
    });
  }
});
