// The credentials of one deployment, and which of them reach a resource that an earlier one made.
import { messageOf } from "../aws";
import { openAccount, type Account, type HostDependencies } from "../aws/account";
import { getOrInsert } from "../primitives";
import type { Inputs } from "./protocol";

export class Accounts {
  /** The AWS settings that this deployment was given, in its stack config or through a component. */
  readonly knownSettings: Set<string | undefined> = new Set();
  private readonly opened = new Map<string, Promise<Account>>();

  constructor(private readonly dependencies: HostDependencies) {}

  open({ region, settings }: Inputs["aws"]): Promise<Account> {
    const key = JSON.stringify([region, settings]);
    return getOrInsert(this.opened, key, () => openAccount({ region, settings }, this.dependencies));
  }

  /** The account that some settings lead to now. */
  async fetchAccountId(aws: Inputs["aws"]): Promise<string> {
    return (await (await this.open(aws)).target()).account;
  }

  /**
   * A refresh and a delete are told only the settings that were stored. Where those no longer lead to the resource's
   * account, this takes any of this deployment's that do.
   *
   * @param advice The command that stores new settings.
   */
  async openForResource({ aws, target }: Inputs, advice = ""): Promise<Account> {
    const region = target?.region ?? aws.region;
    let problem: string | undefined;
    for (const settings of [aws.settings, ...(target ? this.knownSettings : [])]) {
      try {
        const accountId = await this.fetchAccountId({ region, settings });
        if (accountId === (target?.account ?? accountId)) return await this.open({ region, settings });
        problem ??= `This was created in the account ${target?.account ?? ""}, and the credentials are now for ${accountId}. Use credentials for the first.`;
      } catch (error) {
        problem ??= messageOf(error) + advice;
      }
    }
    throw new Error(problem);
  }
}
