import type * as Ssm from "@aws-sdk/client-ssm";
import { AwsError, constraintError } from "../aws-error";
import { operation, type Operations } from "../gateway/call";
import type { Place } from "../place";
import { checkName, checkPath, parameterArn, parseReference } from "./names";
import { parameterNotFound, type ParameterStore } from "./parameter-store";
import { present, presentInHistory, readByName } from "./read";
import { write } from "./write";

function arnOf(text: string, place: Place): string {
  const reference = parseReference(text, place);
  return parameterArn(reference, reference.name);
}

const named = ({ Name = "" }: { Name?: string }, place: Place) => [arnOf(Name, place)];

function checkCount(names: string[]): void {
  if (names.length < 1) throw constraintError("names", "have length greater than or equal to 1");
  if (names.length > 10) throw constraintError("names", "have length less than or equal to 10");
}

export function ssmOperations(storeIn: (place: Place) => ParameterStore): Operations {
  return {
    GetParameter: operation<Ssm.GetParameterRequest>({
      resources: named,
      run({ Name = "", WithDecryption: decrypt = false }, caller) {
        const found = readByName(storeIn, Name, { caller, decrypt, action: "ssm:GetParameter" });
        if (found instanceof AwsError) throw found;
        return { Parameter: found };
      },
    }),

    GetParameters: operation<Ssm.GetParametersRequest>({
      resources: ({ Names = [] }, place) => Names.map((name) => arnOf(name, place)),
      run({ Names = [], WithDecryption: decrypt = false }, caller) {
        checkCount(Names);
        const Parameters: Ssm.Parameter[] = [];
        const InvalidParameters: string[] = [];
        for (const name of [...new Set(Names)].sort()) {
          const found = readByName(storeIn, name, { caller, decrypt, action: "ssm:GetParameters" });
          if (found instanceof AwsError) InvalidParameters.push(name);
          else Parameters.push(found);
        }
        Parameters.sort(({ Name: a = "" }, { Name: b = "" }) => Number(a > b) - Number(a < b));
        return { Parameters, InvalidParameters };
      },
    }),

    GetParametersByPath: operation<Ssm.GetParametersByPathRequest>({
      resources: ({ Path = "" }, place) => [arnOf(Path, place)],
      run(
        { Path = "", Recursive = false, WithDecryption: decrypt = false, MaxResults = 10, NextToken = "0/0" },
        caller,
      ) {
        checkPath(Path);
        if (MaxResults < 1 || MaxResults > 10) throw constraintError("maxResults", "have value between 1 and 10");
        if (!/^\d+\/\d+$/.test(NextToken)) throw new AwsError("InvalidNextToken", "The specified token isn't valid.");
        const [after = 0, emptied = 0] = NextToken.split("/").map(Number);
        const store = storeIn(parseReference(Path, caller));
        if (emptied < store.emptyPages) return { Parameters: [], NextToken: `${after}/${emptied + 1}` };

        // A token names the last parameter of its page, so one that is deleted meanwhile moves no other.
        const rest = store.below(Path, Recursive).filter(({ position }) => !after || position < after);
        const page = rest.slice(0, MaxResults);
        const Parameters = page.flatMap((parameter) => {
          const version = store.select(parameter);
          return version ? [present(parameter, version, { caller, decrypt, action: "ssm:GetParametersByPath" })] : [];
        });
        return { Parameters, NextToken: rest.length > MaxResults ? `${page.at(-1)!.position}/0` : undefined };
      },
    }),

    PutParameter: operation<Ssm.PutParameterRequest>({
      resources: named,
      run: (request, caller) => write(storeIn(caller), request, caller),
    }),

    GetParameterHistory: operation<Ssm.GetParameterHistoryRequest>({
      resources: named,
      run({ Name = "", WithDecryption: decrypt = false, MaxResults = 50, NextToken = "0" }, caller) {
        if (MaxResults < 1 || MaxResults > 50) throw constraintError("maxResults", "have value between 1 and 50");
        const reference = parseReference(Name, caller);
        checkName(reference.name);
        const store = storeIn(caller);
        const parameter = store.find(reference.name);
        const newest = parameter && store.select(parameter);
        if (!newest) throw parameterNotFound();
        const rest = parameter.versions.filter(({ number }) => number > Number(NextToken) && number <= newest.number);
        const page = rest.slice(0, MaxResults);
        const read = { caller, decrypt, action: "ssm:GetParameterHistory" };
        return {
          Parameters: page.map((version) => presentInHistory(parameter, version, read)),
          NextToken: rest.length > MaxResults ? String(page.at(-1)!.number) : undefined,
        };
      },
    }),

    DescribeParameters: operation<Ssm.DescribeParametersRequest>({
      resources: () => ["*"],
      run({ ParameterFilters: [filter, ...others] = [] }, caller) {
        if (filter?.Key !== "Name" || others.length) throw new Error("DescribeParameters has only the filter Name.");
        const parameters = (filter.Values ?? []).flatMap((name) => storeIn(caller).find(name) ?? []);
        const read = { caller, decrypt: false, action: "ssm:DescribeParameters" };
        const described = parameters.map((it) => ({ ...presentInHistory(it, it.versions.at(-1)!, read), ARN: it.arn }));
        return { Parameters: described.map(({ Value, Labels, ...metadata }) => metadata) };
      },
    }),

    ListTagsForResource: operation<Ssm.ListTagsForResourceRequest>({
      resources: ({ ResourceId }, place) => named({ Name: ResourceId }, place),
      run({ ResourceId = "" }, caller) {
        const parameter = storeIn(caller).find(ResourceId);
        if (!parameter) throw new AwsError("InvalidResourceId", "");
        return { TagList: Object.entries(parameter.tags).map(([Key, Value]) => ({ Key, Value })) };
      },
    }),

    LabelParameterVersion: operation<Ssm.LabelParameterVersionRequest>({
      resources: named,
      run({ Name = "", Labels = [], ParameterVersion }, caller) {
        const InvalidLabels = Labels.filter((label) => /^(\d|aws|ssm)|[^\w.-]/i.test(label));
        const valid = Labels.filter((label) => !InvalidLabels.includes(label));
        const [version] = valid.map((label) => storeIn(caller).label(Name, label, ParameterVersion));
        return { InvalidLabels, ParameterVersion: version };
      },
    }),

    DeleteParameter: operation<Ssm.DeleteParameterRequest>({
      resources: named,
      run({ Name = "" }, caller) {
        storeIn(caller).delete(Name);
        return {};
      },
    }),

    DeleteParameters: operation<Ssm.DeleteParametersRequest>({
      resources: ({ Names = [] }, place) => Names.map((name) => arnOf(name, place)),
      run({ Names = [] }, caller) {
        checkCount(Names);
        const store = storeIn(caller);
        const DeletedParameters = [...new Set(Names)].filter((name) => store.find(name));
        for (const name of DeletedParameters) store.delete(name);
        return { DeletedParameters, InvalidParameters: Names.filter((name) => !DeletedParameters.includes(name)) };
      },
    }),
  };
}
