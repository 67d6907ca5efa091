import { NO_REAL_ACCOUNT } from "../aws-isolation";
import { setProxiesAside } from "../fence/environment.cjs";
import { startDeadEnd } from "../loopback";

for (const name of Object.keys(process.env)) {
  if (/^(AWS|TF_AWS|PULUMI)_/.test(name)) delete process.env[name];
}
Object.assign(process.env, NO_REAL_ACCOUNT);
setProxiesAside(process.env);

const deadEnd = startDeadEnd();

/** A client that a test forgot to point somewhere gets a refusal from this machine, and never looks for AWS. */
export const mochaHooks = {
  async beforeAll() {
    process.env.AWS_ENDPOINT_URL = (await deadEnd).url;
  },
};
