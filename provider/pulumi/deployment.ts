// What a provider keeps for as long as its deployment lasts.
import type { HostDependencies } from "../aws/account";
import type { AnyLifecycle } from "../lifecycle";
import type { Clock, JsonObject } from "../primitives";
import { Accounts } from "./accounts";
import { Answers } from "./answers";
import type { Print, showBelowTable } from "./engine-log";
import type { Plan } from "./plan";
import { dynamicType } from "./protocol";
import type { Attempt, DeleteKeys, DeploymentFacts, Inputs, Outputs, Progress, StayingList } from "./protocol";

export interface Deployment {
  clock: Clock;
  print: Print;
  showBelowTable?: typeof showBelowTable;
  accounts: Accounts;
  answers: Answers;
  /** The type token of the child that runs a lifecycle. */
  childType: (lifecycleType: string) => string;
  stayingLists: (progress?: Progress) => Promise<StayingList[]>;
  /** Under mocks: the functions that take the place of a lifecycle's own. */
  standIn?: (lifecycle: AnyLifecycle) => Partial<AnyLifecycle>;
  startedAt: number;
  /** The advice that has been given. */
  advised: Set<string>;
  /** By the URN of the read or the job. */
  memories: Map<string, Memory>;
  /** The keys of the program's components, the jobs that Pulumi has set out to delete, and the requests that have begun. */
  deletes: { declared: Map<string, DeleteKeys>; jobs: Outputs[]; started: Map<string, Promise<void>> };
}

/** What a provider's methods learn about a resource. Pulumi passes none of it from one to the next. */
export interface Memory {
  /** This and `given` are set by `check`, which a refresh and a `destroy` do not call. */
  facts?: DeploymentFacts;
  /** The inputs as the component gave them, including the secrets of which only a hash is stored. */
  given?: Inputs;
  /** What the lifecycle's `check` has returned, by its inputs. */
  pins: Map<string, Promise<JsonObject | undefined>>;
  /** The attempts that earlier deployments have left open. A preview cannot pass them through the program. */
  attempts?: Attempt[];
  /** This deployment stores an attempt. It is undefined if the child that would is left out. */
  hasAttempt?: boolean;
  plan?: Plan;
  /** The job is replaced with `deleteBeforeReplace`, and its replacement has not begun. */
  deletesFirst?: boolean;
}

export type DeploymentOptions = HostDependencies &
  Pick<Deployment, "print"> &
  Partial<Pick<Deployment, "accounts" | "answers" | "childType" | "stayingLists" | "standIn" | "showBelowTable">>;

export const newDeployment = (options: DeploymentOptions): Deployment => ({
  accounts: new Accounts(options),
  answers: new Answers(),
  childType: dynamicType,
  stayingLists: () => Promise.resolve([]),
  ...options,
  startedAt: options.clock.now(),
  advised: new Set(),
  memories: new Map(),
  deletes: { declared: new Map(), jobs: [], started: new Map() },
});
