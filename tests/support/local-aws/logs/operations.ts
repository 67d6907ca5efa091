import type {
  DescribeLogStreamsRequest,
  GetLogEventsRequest,
  GetLogEventsResponse,
} from "@aws-sdk/client-cloudwatch-logs";
import { AwsError, constraintError } from "../aws-error";
import { operation, type Operations } from "../gateway/call";
import { arnIn, type Place } from "../place";
import type { LogStream } from "./log-stream";
import type { Logs } from "./logs";

const PAGE_BYTES = 1_048_576;
const OVERHEAD_PER_EVENT = 26;
const INVALID = "InvalidParameterException";

export function logsOperations(logsIn: (place: Place) => Logs): Operations {
  const onGroup = (method: "createGroup" | "deleteGroup") =>
    operation<{ logGroupName: string }>({
      resources: ({ logGroupName }, place) => [arnIn(place, "logs", `log-group:${logGroupName}`)],
      run({ logGroupName }, caller) {
        logsIn(caller)[method](logGroupName);
        return {};
      },
    });

  return {
    CreateLogGroup: onGroup("createGroup"),
    DeleteLogGroup: onGroup("deleteGroup"),

    DescribeLogStreams: operation<DescribeLogStreamsRequest>({
      resources: ({ logGroupName }, place) => [arnIn(place, "logs", `log-group:${logGroupName}:log-stream:`)],
      run({ logGroupName = "", logStreamNamePrefix, orderBy, descending, nextToken = "0" }, caller) {
        if (logStreamNamePrefix || orderBy !== "LastEventTime" || !descending)
          throw new Error("DescribeLogStreams is served only by LastEventTime, descending, and with no prefix.");
        const [all, end] = [logsIn(caller).describe(logGroupName), Number(nextToken) + 50];
        return { logStreams: all.slice(end - 50, end), nextToken: end < all.length ? String(end) : undefined };
      },
    }),

    GetLogEvents: operation<GetLogEventsRequest>({
      resources: ({ logGroupName, logStreamName }, place) => [
        arnIn(place, "logs", `log-group:${logGroupName}:log-stream:${logStreamName}`),
      ],
      run: (input, caller) => getLogEvents(logsIn(caller), input),
    }),
  };
}

function getLogEvents(logs: Logs, input: GetLogEventsRequest): GetLogEventsResponse {
  const { logGroupName = "", logStreamName = "", limit = 10_000, startTime = 0, endTime = Infinity } = input;
  if (limit < 1 || limit > 10_000) throw constraintError("limit", "have value between 1 and 10000", INVALID);
  const { stream, horizon } = logs.open(logGroupName, logStreamName);
  const head = stream.countUpTo(startTime - 1);
  const tail = stream.countUpTo(Math.min(horizon, endTime - 1));

  const { forward, position = forward ? head : tail, emptied } = parseToken(input);
  const left = Math.max(0, forward ? tail - position : position - head);
  const empty = left === 0 || emptied < logs.emptyPages;
  const events = empty ? [] : takePage(stream, position, forward, Math.min(left, limit, logs.pageSize));

  // At the end, the token that was sent comes back.
  const emptiedNow = left === 0 ? emptied : empty ? emptied + 1 : 0;
  return {
    events,
    nextForwardToken: forward ? `f/${position + events.length}/${emptiedNow}` : `f/${position}/0`,
    nextBackwardToken: forward ? `b/${position}/0` : `b/${position - events.length}/${emptiedNow}`,
  };
}

function parseToken({ nextToken, startFromHead = false }: GetLogEventsRequest) {
  if (nextToken === undefined) return { forward: startFromHead, position: undefined, emptied: 0 };
  const [, direction, position, emptied] = /^([fb])\/(\d+)\/(\d+)$/.exec(nextToken) ?? [];
  if (!direction) throw new AwsError(INVALID, "The specified nextToken is invalid.");
  // AWS documents the rule but not what breaking it does, so make that impossible to miss.
  if (direction === "f" && !startFromHead) throw new AwsError(INVALID, "A forward token needs startFromHead.");
  return { forward: direction === "f", position: Number(position), emptied: Number(emptied) };
}

function takePage(stream: LogStream, position: number, forward: boolean, most: number) {
  const events = [];
  for (let bytes = 0; events.length < most;) {
    const event = stream.event(forward ? position + events.length : position - events.length - 1);
    bytes += Buffer.byteLength(event.message) + OVERHEAD_PER_EVENT;
    if (bytes > PAGE_BYTES && events.length > 0) break;
    events.push(event);
  }
  return forward ? events : events.reverse();
}
