import type { WireReply, WireRequest } from "../../support/local-aws/gateway/wire";
import type { LoopbackServer } from "../../support/loopback";
import { serve } from "./serve";

export const TOKEN = "token-of-the-local-github";

export interface Repository {
  id: number;
  owner: string;
  name: string;
  description: string | null;
  private: boolean;
  archived: boolean;
}

export const reply = (statusCode: number, body?: unknown, headers = {}): WireReply => ({
  statusCode,
  headers,
  body: Buffer.from(JSON.stringify(body) ?? ""),
});

const NOT_FOUND = reply(404, { message: "Not Found" });
const NAME_TAKEN = reply(422, {
  message: "Repository creation failed.",
  errors: [{ field: "name", message: "name already exists on this account" }],
});

/** GitHub's REST API, for the organisations `acme` and `beta` and the users `ada`, whose token it knows, and `bob`. */
export class LocalGitHub {
  readonly repositories: Repository[] = [];
  /** As `METHOD /path`. */
  readonly requests: string[] = [];
  private readonly mishaps = new Map<string, WireReply | "lost">();
  private server!: LoopbackServer;
  private lastId = 100;

  static async start(): Promise<LocalGitHub> {
    const github = new LocalGitHub();
    github.server = await serve(async (request) => github.receive(request));
    return github;
  }

  get url(): string {
    return this.server.url;
  }

  /** Each repository as `owner/name`, and `(archived)` if it is. */
  get names(): string[] {
    return this.repositories.map((it) => `${it.owner}/${it.name}${it.archived ? " (archived)" : ""}`);
  }

  add(owner: string, name: string, settings: Partial<Repository> = {}): Repository {
    const usual = { id: ++this.lastId, description: null, private: false, archived: false };
    this.repositories.push({ ...usual, owner, name, ...settings });
    return this.repositories.at(-1)!;
  }

  /** The next such request gets this reply and has no effect, or has its effect and loses the reply. */
  once(request: string, mishap: WireReply | "lost"): void {
    this.mishaps.set(request, mishap);
  }

  stop(): Promise<void> {
    return this.server.close();
  }

  private receive({ method, path, headers, body }: WireRequest): WireReply | undefined {
    const request = `${method} ${path}`;
    this.requests.push(request);
    const mishap = this.mishaps.get(request);
    this.mishaps.delete(request);
    if (typeof mishap === "object") return mishap;
    if (headers.authorization !== `Bearer ${TOKEN}`) return reply(401, { message: "Bad credentials" });
    const answer = this.answer(method, path, JSON.parse(String(body) || "{}"));
    return mishap ? undefined : answer;
  }

  private answer(method: string, path: string, body: Partial<Repository>): WireReply {
    const [, collection, key = "", rest = ""] = path.split("/");
    const login = collection === "user" ? "ada" : key.toLowerCase();
    const isOrganisation = ["acme", "beta"].includes(login);

    if (method === "GET" && (collection === "user" || collection === "users")) {
      if (isOrganisation) return reply(200, { login, type: "Organization" });
      return ["ada", "bob"].includes(login) ? reply(200, { login, type: "User" }) : NOT_FOUND;
    }
    if (method === "POST" && (path === "/user/repos" || (isOrganisation && path === `/orgs/${key}/repos`))) {
      return this.named(login, body.name!) ? NAME_TAKEN : reply(201, this.show(this.add(login, body.name!, body)));
    }

    const byId = () => this.repositories.find(({ id }) => collection === "repositories" && String(id) === key);
    const repository = collection === "repos" ? this.named(login, rest) : byId();
    if (!repository) return NOT_FOUND;
    if (method === "DELETE") {
      this.repositories.splice(this.repositories.indexOf(repository), 1);
      return reply(204);
    }
    if (method === "PATCH") {
      if (repository.archived) return reply(403, { message: "Repository was archived so is read-only." });
      if (body.name && (this.named(repository.owner, body.name) ?? repository) !== repository) return NAME_TAKEN;
      Object.assign(repository, body);
    }
    return reply(200, this.show(repository));
  }

  private named(owner: string, name: string): Repository | undefined {
    return this.repositories.find((it) => it.owner === owner && it.name.toLowerCase() === name.toLowerCase());
  }

  private show(repository: Repository): object {
    const full_name = `${repository.owner}/${repository.name}`;
    const html_url = `${this.url}/${full_name}`;
    return { ...repository, owner: { login: repository.owner }, full_name, html_url, clone_url: `${html_url}.git` };
  }
}
