import type * as Ssm from "@aws-sdk/client-ssm";
import { AwsError, constraintError } from "../aws-error";
import { operation, type Operations } from "../gateway/call";
import type { Place } from "../place";
import { checkPath, parameterArn, parseReference } from "./names";
import type { ParameterStore } from "./parameter-store";
import { present, readByName } from "./read";

function arnOf(text: string, place: Place): string {
  const reference = parseReference(text, place);
  return parameterArn(reference, reference.name);
}

const named = ({ Name = "" }: { Name?: string }, place: Place) => [arnOf(Name, place)];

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
        if (Names.length < 1) throw constraintError("names", "have length greater than or equal to 1");
        if (Names.length > 10) throw constraintError("names", "have length less than or equal to 10");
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
        const [start = 0, emptied = 0] = NextToken.split("/").map(Number);
        const store = storeIn(parseReference(Path, caller));
        if (emptied < store.emptyPages) return { Parameters: [], NextToken: `${start}/${emptied + 1}` };

        const all = store.below(Path, Recursive);
        const end = start + MaxResults;
        const Parameters = all.slice(start, end).flatMap((parameter) => {
          const version = store.select(parameter);
          return version ? [present(parameter, version, { caller, decrypt, action: "ssm:GetParametersByPath" })] : [];
        });
        return { Parameters, NextToken: end < all.length ? `${end}/0` : undefined };
      },
    }),

    PutParameter: operation<Ssm.PutParameterRequest>({
      resources: named,
      run({ Name = "", Value = "", Type, KeyId, DataType, Overwrite, Tier = "Standard" }, caller) {
        const store = storeIn(caller);
        const limit = Tier === "Standard" ? 4096 : 8192;
        if (/^\/?aws/i.test(Name))
          throw new AwsError("AccessDeniedException", `No access to reserved parameter name: ${Name}.`);
        if (!Value) throw constraintError("value", "have length greater than or equal to 1");
        if (Buffer.byteLength(Value) > limit) {
          const message = `${Tier} tier parameters support a maximum parameter value of ${limit} characters.`;
          throw new AwsError("ValidationException", message);
        }
        if (store.find(Name) && !Overwrite) {
          const advice = "To overwrite this value, set the overwrite option in the request to true.";
          throw new AwsError("ParameterAlreadyExists", `The parameter already exists. ${advice}`);
        }
        return { Version: store.put(Name, Value, { type: Type, keyId: KeyId, dataType: DataType }).version, Tier };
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
  };
}
