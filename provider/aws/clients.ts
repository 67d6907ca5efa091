import { isDeepStrictEqual } from "node:util";
import type * as CloudFormation from "@aws-sdk/client-cloudformation";
import type * as Lambda from "@aws-sdk/client-lambda";
import type * as Sts from "@aws-sdk/client-sts";
import { lazy, memoize, type Clock } from "../primitives";
import { mayBePolicyLag } from "./errors";
import { createRateLimits } from "./rate-limits";
import { retryStrategy } from "./retry";
import { TIMEOUTS, withBodyTimeout, type RequestHandler } from "./timeouts";

/** Gives out the SDK clients for one account and region. */
export interface Clients {
  region: string;
  defaultTags: Record<string, string>;
  client: <Client>(Class: new (settings: never) => Client, overrides?: Record<string, unknown>) => Client;
}

export interface ClientOptions {
  region: string;
  clock: Clock;
  /** More settings for every client, such as its credentials. */
  settings?: object;
  defaultTags?: Record<string, string>;
  /** A service's URL, or the settings by which its client finds one. */
  endpointOf?: (serviceId: string) => string | object | undefined;
  /**
   * Whether the role has changed so recently that IAM may not have caught up. While that is so, a denial is retried.
   */
  isRoleNew?: () => Promise<boolean>;
}

type Handler = (args: unknown) => Promise<unknown>;

/** What all SDK clients have in common. */
export interface SdkClient {
  config: { serviceId: string; defaultSigningName?: string; requestHandler: RequestHandler };
  middlewareStack: {
    add(middleware: (next: Handler, call: { commandName: string }) => Handler, options: object): void;
  };
  send(command: unknown, options?: object): Promise<unknown>;
}

/** Creates each client once and reuses it, so that callers share its connections and its rate limits. */
export function createClients(options: ClientOptions): Clients {
  const { region, clock, settings, defaultTags = {}, endpointOf, isRoleNew } = options;
  const waitForQuota = createRateLimits(clock);
  const cache: { key: unknown[]; client: unknown }[] = [];

  function createClient(
    Class: new (settings: object) => SdkClient,
    { idempotent, ...overrides }: { idempotent?: boolean },
  ) {
    const all = { region, requestHandler: TIMEOUTS, retryStrategy: retryStrategy(clock, idempotent), ...settings };
    // Only an instance can tell which service a class is for.
    const endpoint = endpointOf?.(new Class(all).config.serviceId);
    const client = new Class({ ...all, ...(typeof endpoint === "object" ? endpoint : { endpoint }), ...overrides });
    client.config.requestHandler = withBodyTimeout(client.config.requestHandler);
    client.middlewareStack.add(
      (next, { commandName }) =>
        async (args) => {
          const $action = actionOf(client, commandName);
          await waitForQuota($action);
          return next(args).catch(async (error: unknown) => {
            const isNew = mayBePolicyLag(error) && (await isRoleNew?.());
            throw Object.assign(error as Error, { $action }, isNew && { $newRole: true });
          });
        },
      // This step is inside the retry loop, so retries are rate-limited too. It comes before signing, so a signature
      // cannot expire while the call waits.
      { step: "finalizeRequest", priority: "normal" },
    );
    return client;
  }

  return {
    region,
    defaultTags,
    client<Client>(Class: new (settings: never) => Client, overrides = {}) {
      const key = [Class, { ...overrides }];
      const cached = cache.find((it) => isDeepStrictEqual(it.key, key));
      const client = cached?.client ?? createClient(Class as never, overrides);
      if (!cached) cache.push({ key, client });
      return client as Client;
    },
  };
}

/** A call's own name as an IAM action, such as `ssm:GetParameters`. */
function actionOf({ config }: SdkClient, commandName: string): string {
  return `${config.defaultSigningName ?? config.serviceId.toLowerCase()}:${commandName.replace(/Command$/, "")}`;
}

/** Keeps one value, such as a cache, a queue or a rate limiter, for each client, and so for each account and region. */
export const perClient: <Value>(create: () => Value) => (client: object) => Value = memoize;

export const isRegion = (name: unknown): name is string =>
  typeof name === "string" && /^[a-z]+(-[a-z]+)+-\d+$/.test(name);

/**
 * The parts of the AWS SDK that most runs never need. They load on first use, since each takes tens of milliseconds.
 * This object is bundled into every Lambda function, so a part that only one file needs is loaded in that file instead.
 */
export const sdk = {
  cloudFormation: lazy(() => require("@aws-sdk/client-cloudformation") as typeof CloudFormation),
  lambda: lazy(() => require("@aws-sdk/client-lambda") as typeof Lambda),
  sts: lazy(() => require("@aws-sdk/client-sts") as typeof Sts),
};
