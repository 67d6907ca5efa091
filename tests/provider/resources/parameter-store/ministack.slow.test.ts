import assert from "node:assert/strict";
import { SSMClient } from "@aws-sdk/client-ssm";
import { Ministack } from "../../../support/ministack";
import { readsIn } from "./reads";
import { RULES, writerFor } from "./rules";

/** The rules that fail against ministack because it is unlike AWS, and how they fail. */
const DIFFERENCES: Partial<Record<string, { because: string; error: RegExp }>> = {
  "takes foo and /foo for one parameter": { because: "it takes them for two", error: /Cannot find \/foo in/ },
};

describe("a read, against ministack's Parameter Store", function () {
  this.timeout(180_000);
  let ministack: Ministack;
  before(async () => (ministack = await Ministack.start()));
  beforeEach(() => ministack.reset());
  after(() => ministack.stop());

  for (const [name, rule] of Object.entries(RULES)) {
    const difference = DIFFERENCES[name];
    it(difference ? `differs in "${name}": ${difference.because}` : name, () => {
      const reads = readsIn({ account: { endpoints: [{ ssm: ministack.url, sts: ministack.url }] } });
      const outcome = rule({ ...reads, ...writerFor(new SSMClient(ministack.clientConfig)) });
      return difference ? assert.rejects(outcome, difference.error) : outcome;
    });
  }
});
