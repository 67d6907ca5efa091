import { LocalAws } from "../../../../support/local-aws";
import { startSignIn } from "../../../../support/local-aws/sts/sign-in";
import { writeProjectFile } from "../../../../support/project-folder";
import { scratchFolder } from "../../../../support/scratch-folder";
import { FILES, ROLES, USERS, type SetUp } from "./set-ups";

/** Signs a call to STS, and resolves with its region. */
export type Sign = (settings: { region?: string }, env: Record<string, string>) => Promise<string>;

/** Lays out a set-up on servers of its own. The answer names each signer in turn, as in "a, then one, in eu-west-1". */
export async function answerOf(setUp: SetUp, sign: Sign): Promise<string> {
  const aws = await LocalAws.start();
  const signIn = await startSignIn(aws.sts);
  const home = scratchFolder("signers");
  for (const user of USERS) aws.sts.addKey(user, { user });
  for (const role of ROLES) aws.sts.addRole(role, { webIdentityToken: "id-token" });

  const text = JSON.stringify(setUp).replaceAll("%HOME%", home.path).replaceAll("%SIGN_IN%", signIn.url);
  const { settings = {}, env, config = "", credentials = "", files } = JSON.parse(text) as SetUp;
  const all = { ...FILES, ".aws/config": config, ".aws/credentials": credentials, ...files };
  for (const [path, content] of Object.entries(all)) writeProjectFile(home.path, path, content);
  try {
    const region = await sign(settings, {
      PATH: process.env.PATH!,
      HOME: home.path,
      AWS_REGION: "eu-west-1",
      AWS_ENDPOINT_URL: aws.url,
      // While the library for Go resolves credentials, it heeds only the variable of each service.
      AWS_ENDPOINT_URL_STS: aws.url,
      AWS_ENDPOINT_URL_SSO: signIn.url,
      AWS_ENDPOINT_URL_SSO_OIDC: signIn.url,
      AWS_EC2_METADATA_SERVICE_ENDPOINT: signIn.url,
      AWS_EC2_METADATA_DISABLED: "true",
      ...env,
    });
    const signers = new Set(aws.calls.flatMap(({ principal }) => principal.split("/")[1] ?? []));
    return `${[...signers].join(", then ")}, in ${region}`;
  } finally {
    home.remove();
    await Promise.all([aws.stop(), signIn.close()]);
  }
}
