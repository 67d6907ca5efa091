// Opens the AWS accounts of one deployment, and finds credentials for a resource that an earlier deployment made.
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

  /** The id of the account that these settings sign in to now. */
  async fetchAccountId(aws: Inputs["aws"]): Promise<string> {
    return (await (await this.open(aws)).target()).account;
  }

  /**
   * Opens the account that a stored resource is in. Pulumi gives a refresh and a delete only the settings that were
   * stored. If those no longer sign in to that account, this uses any of this deployment's settings that do.
   *
   * @param advice Added to the error if signing in fails. It names the command that stores new settings.
   */
  async openForResource({ aws, target }: Inputs, advice = ""): Promise<Account> {
    const region = target?.region ?? aws.region;
    let problem: string | undefined;
    for (const settings of [aws.settings, ...(target ? this.knownSettings : [])]) {
      try {
        const accountId = await this.fetchAccountId({ region, settings });
        if (accountId === (target?.account ?? accountId)) return await this.open({ region, settings });
        problem ??= `This resource was created in the account ${target?.account ?? ""}, and the credentials are now for ${accountId}. Use credentials for the account that it was created in.`;
      } catch (error) {
        problem ??= messageOf(error) + advice;
      }
    }
    throw new Error(problem);
  }
}
