// Creates, renames and removes a GitHub repository.
//
// The resource's id is GitHub's number for the repository, which survives a rename and is never reused. A create can be
// repeated before that number is stored. So the resource puts a mark in the repository's description, by which it tells
// its own repository from another one with the same name.
import { createHash } from "node:crypto";
import { GetParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { defineLifecycle, type Context, type OperationContext } from "pulumi-aws-custom-resources/lifecycle";
import * as v from "valibot";

const TIMEOUT_MS = 30_000;

const fields = {
  /** The base URL of GitHub's REST API. The token is sent there, and nowhere else. */
  apiUrl: v.pipe(v.string(), v.regex(/^(https:\/\/|http:\/\/127\.0\.0\.1:\d+(\/|$))/, "must start with https://.")),
  /** The name of the SecureString that holds the token. */
  tokenParameter: v.pipe(v.string(), v.regex(/^[\w./-]+$/, "must be the name of a parameter.")),
  /** An organisation, or the user to whom the token belongs. */
  owner: v.pipe(v.string(), v.regex(/^[\w-]+$/, "must be the login of an organisation or a user.")),
  // GitHub would turn other characters into hyphens, and drop ".git".
  name: v.pipe(
    v.string(),
    v.regex(/^(?!\.+$|.*\.git$)[\w.-]{1,100}$/, "must be letters, digits or ._-, without .git."),
  ),
  description: v.optional(v.string(), ""),
  private: v.optional(v.boolean(), true),
  /** What happens to the repository when you remove the resource. */
  onDelete: v.optional(v.picklist(["archive", "delete"]), "archive"),
};
const schema = v.strictObject(fields, ({ expected }) => (expected === "never" ? "is not a property." : "is required."));
type Properties = v.InferOutput<typeof schema>;

const repositoryReply = v.object({
  id: v.number(),
  name: v.string(),
  full_name: v.string(),
  owner: v.object({ login: v.string() }),
  description: v.nullable(v.string()),
  private: v.boolean(),
  archived: v.boolean(),
  html_url: v.string(),
  clone_url: v.string(),
});
type Repository = v.InferOutput<typeof repositoryReply>;

const accountReply = v.object({ login: v.string(), type: v.string() });

export const githubRepository = defineLifecycle({
  type: "GithubRepository",
  file: __filename,
  schema,
  replaceOn: ({ apiUrl, owner }) => [apiUrl.replace(/\/+$/, ""), owner.toLowerCase()],

  permissions: ({ tokenParameter }, { region }) => [
    {
      actions: ["ssm:GetParameter"],
      resources: [`arn:*:ssm:${region}:*:parameter/${tokenParameter.replace(/^\//, "")}`],
    },
    { actions: ["kms:Decrypt"], conditions: { StringEquals: { "kms:ViaService": `ssm.${region}.amazonaws.com` } } },
  ],

  async create(properties, context) {
    const github = await GitHub.open(properties, context);
    const createPath = await findCreatePath(properties.owner, github);
    let repository: Repository;
    try {
      repository = await github.call("POST", createPath, repositoryReply, settingsOf(properties, context));
    } catch (error) {
      // We may have created it already: GitHub's reply can be lost, and a create is repeated after a crash or when
      // CloudFormation sends its request twice.
      const found = await github.find(`/repos/${properties.owner}/${properties.name}`).catch(() => undefined);
      if (!found) throw error;
      if (found.archived || !found.description?.endsWith(markOf(context))) throw nameTaken(found);
      repository = await applySettings(found, properties, github, context);
    }
    return { id: String(repository.id), data: dataOf(repository) };
  },

  async update(properties, context) {
    const github = await GitHub.open(properties, context);
    const repository = await github.find(`/repositories/${context.id}`);
    if (!repository || !sameLogin(repository.owner.login, properties.owner)) {
      throw new Error(`${describeMissing(context.previous)} Check the token, or remove the resource and add it again.`);
    }
    return { data: dataOf(await applySettings(repository, properties, github, context)) };
  },

  async delete(properties, context) {
    const github = await GitHub.open(properties, context);
    const path = `/repositories/${context.id}`;
    const repository = await github.find(path);
    if (!repository || !sameLogin(repository.owner.login, properties.owner)) {
      context.log.warn(`${describeMissing(properties)} Nothing was archived or deleted.`);
    } else if (properties.onDelete === "delete") await github.call("DELETE", path, v.unknown());
    else if (!repository.archived) await github.call("PATCH", path, repositoryReply, { archived: true });
  },
});

const sameLogin = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();

const markOf = ({ resourceId }: OperationContext) =>
  `[managed ${createHash("sha256").update(resourceId).digest("hex").slice(0, 12)}]`;

const settingsOf = (properties: Properties, context: OperationContext) => ({
  name: properties.name,
  description: `${properties.description} ${markOf(context)}`.trim(),
  private: properties.private,
});

const dataOf = (it: Repository) => ({ fullName: it.full_name, url: it.html_url, cloneUrl: it.clone_url });

const nameTaken = ({ full_name, archived }: Repository) =>
  new Error(
    `${full_name} exists already, ${archived ? "as an archive" : "and this resource did not create it"}. ` +
      "Choose another name, or rename that repository.",
  );

const describeMissing = ({ owner, name }: Properties) =>
  `This resource's repository, last known as ${owner}/${name}, is gone, has another owner, or is hidden from the token.`;

/** Returns the API path at which this owner's repositories are created. */
async function findCreatePath(owner: string, github: GitHub): Promise<string> {
  const { type } = await github.call("GET", `/users/${owner}`, accountReply);
  if (type === "Organization") return `/orgs/${owner}/repos`;
  const { login } = await github.call("GET", "/user", accountReply);
  if (sameLogin(login, owner)) return "/user/repos";
  throw new Error(
    `The token is ${login}'s, and cannot create a repository for the user ${owner}. Use a token of ${owner}'s.`,
  );
}

/** Sends only the settings that differ: an archived repository refuses any change, and an organisation may refuse `private`. */
async function applySettings(
  repository: Repository,
  properties: Properties,
  github: GitHub,
  context: OperationContext,
) {
  const settings = Object.entries(settingsOf(properties, context));
  const changes = settings.filter(([key, value]) => repository[key as keyof Repository] !== value);
  if (!changes.length) return repository;
  return github.call("PATCH", `/repositories/${repository.id}`, repositoryReply, Object.fromEntries(changes));
}

class StatusError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const errorReply = v.object({
  message: v.string(),
  errors: v.fallback(v.array(v.object({ message: v.string() })), []),
});

/** Calls GitHub's REST API. A call succeeds only if the reply has a 2xx status and the expected body. */
class GitHub {
  private constructor(
    private readonly properties: Properties,
    private readonly token: string,
    private readonly signal: AbortSignal,
  ) {}

  static async open(properties: Properties, context: Context): Promise<GitHub> {
    const Name = properties.tokenParameter;
    const { Parameter: { Type, Value = "" } = {} } = await context
      .client(SSMClient)
      .send(new GetParameterCommand({ Name, WithDecryption: true }))
      .catch((cause: unknown) => Promise.reject(new Error(`Cannot read the GitHub token in ${Name}`, { cause })));
    if (Type !== "SecureString") throw new Error(`${Name} is a ${Type}. Keep the GitHub token in a SecureString.`);
    return new GitHub(properties, context.hide(Value.trim()), context.signal);
  }

  /** Returns undefined if the repository does not exist, or if the token may not see it. */
  async find(path: string): Promise<Repository | undefined> {
    return this.call("GET", path, repositoryReply).catch((error: unknown) => {
      if (error instanceof StatusError && error.status === 404) return undefined;
      throw error;
    });
  }

  async call<Reply>(method: string, path: string, reply: v.GenericSchema<Reply>, body?: object): Promise<Reply> {
    const { apiUrl, tokenParameter } = this.properties;
    const url = apiUrl.replace(/\/+$/, "") + path;
    const response = await fetch(url, {
      method,
      headers: {
        accept: "application/vnd.github+json",
        authorization: `Bearer ${this.token}`,
        "content-type": "application/json",
        "user-agent": "github-repository-lifecycle",
        "x-github-api-version": "2022-11-28",
      },
      body: body && JSON.stringify(body),
      redirect: "manual",
      signal: AbortSignal.any([this.signal, AbortSignal.timeout(TIMEOUT_MS)]),
    }).catch((cause: unknown) => Promise.reject(new Error(`${method} ${url} got no answer`, { cause })));
    const json: unknown = await response.json().catch(() => undefined);

    if (!response.ok) {
      const { success, output } = v.safeParse(errorReply, json);
      const said = success ? [output, ...output.errors].map(({ message }) => message).join(" ") : response.statusText;
      const advice = [401, 403].includes(response.status) ? ` Check the token in ${tokenParameter}.` : "";
      throw new StatusError(response.status, `${method} ${url} failed with ${response.status} (${said}).${advice}`);
    }
    if (!v.is(reply, json)) throw new Error(`The answer to ${method} ${url} is not GitHub's. Check apiUrl.`);
    return json;
  }
}
