import assert from "node:assert/strict";
import type { Container, ContainerCondition, Task } from "@aws-sdk/client-ecs";
import { stopReasonOf } from "../../../../provider/resources/ecs-run-task/watch";
import {
  endedFirstIn,
  STOPPED_AT_TIMEOUT,
  STOPPED_FOR_DEPENDENCY,
  STOPPED_WHEN_DONE,
  verdictOf,
  type ContainerRoles,
} from "../../../../provider/resources/ecs-run-task/verdict";

const BOTH_ESSENTIAL = { container: "app", essential: ["app", "proxy"] };
const ONLY_PROXY_ESSENTIAL = { container: "app", essential: ["proxy"] };
const OOM = "OutOfMemoryError: Container killed due to memory usage";
const NO_INTERFACE = "Timeout waiting for network interface provisioning to complete.";

const PULL_TIMEOUT = "CannotPullContainerError: dial tcp 10.0.0.1:443: i/o timeout";
const NO_IMAGE = "CannotPullContainerError: manifest for metrics:3 not found";
const DENIAL =
  "ResourceInitializationError: unable to pull secrets or registry auth: AccessDeniedException: User: " +
  "arn:aws:sts::111122223333:assumed-role/exec/1 is not authorized to perform: ssm:GetParameters on resource: " +
  "arn:aws:ssm:eu-west-1:111122223333:parameter/pool/capacity";

const ended = (name: string, exitCode?: number, reason?: string) => ({ name, lastStatus: "STOPPED", exitCode, reason });
const app = (exitCode?: number, reason?: string) => ended("app", exitCode, reason);
const proxy = (exitCode?: number, reason?: string) => ended("proxy", exitCode, reason);
const metrics = (reason: string) => ended("metrics", undefined, reason);
const running = (name: string) => ({ name, lastStatus: "RUNNING" });
const stopped = (stopCode: string | undefined, stoppedReason: string | undefined, ...containers: Container[]) =>
  ({ lastStatus: "STOPPED", stopCode, stoppedReason, containers }) as Task;
const exited = (...containers: Container[]) => stopped("EssentialContainerExited", undefined, ...containers);
const unstarted = (reason: string, container = app()) => stopped("TaskFailedToStart", reason, container);
const live = (...containers: Container[]): Task => ({ lastStatus: "RUNNING", containers });

/** The verdict in a line, or "open". */
function judge(task: Task, roles: ContainerRoles = BOTH_ESSENTIAL, endedFirst?: string): string {
  const verdict = verdictOf(task, roles, { endedFirst });
  if (!verdict) return "open";
  return verdict.kind === "success" ? verdict.kind : `${verdict.kind}: ${verdict.cause}`;
}

describe("a task's verdict", () => {
  const SUCCESS = /^success$/;
  const OPEN = /^open$/;
  // prettier-ignore
  const endings: [string, Task, RegExp][] = [
    ["is success for exit code 0", exited(app(0)), SUCCESS],
    ["is not hidden by a sidecar that is listed first", exited(proxy(0), app(3)), /^failure: app exited with code 3/],
    ["ignores a sidecar that was killed at shutdown", exited(proxy(137), app(0)), SUCCESS],
    ["ignores a sidecar that obeyed SIGTERM", exited(proxy(143), app(0)), SUCCESS],
    ["is failure for an essential sidecar with another code", exited(proxy(2), app(0)), /^failure: .*proxy exited with code 2.*`essential` to false/],
    ["ignores that code when we stopped the task", stopped("UserInitiated", STOPPED_WHEN_DONE, proxy(2), app(0)), SUCCESS],
    ["is failure when an essential sidecar ran out of memory", exited(proxy(137, OOM), app(0)), /^failure: .*proxy ran out of memory/],
    ["is that too when we stopped the task", stopped("UserInitiated", STOPPED_WHEN_DONE, proxy(137, OOM), app(0)), /^failure: .*proxy/],
    ["ignores a sidecar that is not essential", exited(ended("metrics", 137, OOM), app(0)), SUCCESS],
    ["ignores an injected container that could not start", exited(ended("aws-guardduty-agent-x1", undefined, "CannotPullContainerError: 403"), app(0)), SUCCESS],
    ["names a lack of memory", exited(app(137, OOM)), /^failure: app ran out of memory/],
    ["is failure for a lack of memory with code 0", exited(app(0, OOM)), /^failure: app ran out of memory/],
    ["is failure for no exit code", exited(app()), /^failure: app has no exit code/],
    ["is failure when the container is not listed", exited(proxy(0)), /^failure: app has no exit code/],
    ["is failure for an image that is not there", unstarted("CannotPullContainerError: manifest for shop/web:9 not found"), /^failure: .*CannotPull/],
    ["is that whatever the image is called", unstarted("CannotPullContainerError: shop/capacity:9 not found"), /^failure/],
    ["is failure when the host went away", stopped(undefined, "Host EC2 (instance i-0abc) terminated.", app()), /^failure: .*terminated/],
    ["is that even with code 0", stopped(undefined, "Host EC2 (instance i-0abc) terminated.", app(0)), /^failure/],
    ["is failure for code 0 on Spot's SIGTERM", stopped("SpotInterruption", "Your Spot Task was interrupted.", app(0)), /^failure: .*Spot/],
    ["is failure for code 0 after a stop by hand", stopped("UserInitiated", "Task stopped by user", app(0)), /^failure: .*stopped by user/],
    ["is failure for a stop code that is new to us", stopped("SomethingNew", undefined, app(0)), /^failure: .*SomethingNew/],
    ["is failure for code 0 after our timeout", stopped("UserInitiated", STOPPED_AT_TIMEOUT, app(0)), /^failure: it timed out/],
    ["warns after our timeout that a statement may still be queued", stopped("UserInitiated", STOPPED_AT_TIMEOUT, app(143)), /still be queued.*lock_timeout/],
    ["does not, if the command never started", stopped("UserInitiated", STOPPED_AT_TIMEOUT, app()), /Raise timeoutSeconds$/],
    ["does not take our own tidying for an interruption", stopped("UserInitiated", STOPPED_WHEN_DONE, app(0)), SUCCESS],
    ["needs no stop code once the task has stopped", stopped(undefined, "Essential container in task exited", app(0)), SUCCESS],
    ["is retry when no network interface came in time", unstarted(NO_INTERFACE), /^retry/],
    ["is retry for a new role, whatever it is called", unstarted("ECS was unable to assume the role 'pull-request-7'"), /^retry/],
    ["is never retry for a command that started", unstarted(NO_INTERFACE, app(143)), /^failure/],
    ["is never retry for a task that started", { ...unstarted(NO_INTERFACE), startedAt: new Date(0) }, /^failure/],
    ["is failure for a denial whose text holds a word of capacity", unstarted(DENIAL), /^failure: .*not authorized/],
    ["is retry when no instance has memory left", unstarted("TaskFailedToStart: RESOURCE:MEMORY"), /^retry/],
    ["is retry when no storage came in time", unstarted("Timeout waiting for EphemeralStorage provisioning to complete."), /^retry/],
    ["is retry when only the container has the reason", unstarted("Task failed to start", app(undefined, PULL_TIMEOUT)), /^retry/],
    ["is failure when no instance has the attribute", unstarted("TaskFailedToStart: ATTRIBUTE"), /^failure: .*ATTRIBUTE/],
    ["names a container that is not essential, where only that has a reason", stopped("TaskFailedToStart", "Task failed to start", app(), metrics(NO_IMAGE)), /^failure: .*Container metrics: CannotPull.*not found$/],
    ["is retry when that reason may pass", stopped("TaskFailedToStart", "Task failed to start", app(), metrics(PULL_TIMEOUT)), /^retry/],
    ["is not retry for another container's sake", stopped("TaskFailedToStart", undefined, app(undefined, "CannotStartContainerError: no such file"), metrics(PULL_TIMEOUT)), /^failure: .*no such file.*Container metrics/],
    ["is not retry when an image is missing beside one that was slow", stopped("TaskFailedToStart", undefined, app(undefined, PULL_TIMEOUT), proxy(undefined, NO_IMAGE)), /^failure: .*Container proxy/],
    ["gives every container's reason after an exit too", exited(app(3), metrics(NO_IMAGE)), /^failure: app exited with code 3\. Container metrics: Cannot/],
    ["is retry when an agent calls a failed pull an exit", stopped("EssentialContainerExited", "Essential container in task exited", app(undefined, PULL_TIMEOUT)), /^retry/],
    ["is retry when Spot takes the task before the command starts", stopped("SpotInterruption", "Your Spot Task was interrupted.", app()), /^retry: Spot interrupted it before app started/],
    ["is that on EC2 too", stopped("TerminationNotice", undefined, app()), /^retry/],
    ["is never retry when Spot may have cut the command short", stopped("SpotInterruption", undefined, { ...app(), runtimeId: "1" }), /^failure/],
    ["is open while Spot's task may still start it", { ...stopped("SpotInterruption", undefined, { name: "app", lastStatus: "PENDING" }), lastStatus: "PENDING" }, OPEN],
    ["does not wait for the clean-up", { ...exited(app(0)), lastStatus: "DEPROVISIONING" }, SUCCESS],
    ["holds for a deleted task", { ...exited(app()), lastStatus: "DELETED" }, /^failure/],
    ["is open while the container runs", live(running("app")), OPEN],
    ["is open until the stop code is there", live(app(0)), OPEN],
    ["is open until the exit code is there", { ...exited(running("app")), lastStatus: "DEACTIVATING" }, OPEN],
  ];
  for (const [rule, task, verdict] of endings) it(rule, () => assert.match(judge(task), verdict));

  it("follows the order that a poll has shown, whatever the sidecar's code", () => {
    const after = (poll: Task, last: Task) => judge(last, BOTH_ESSENTIAL, endedFirstIn(poll, BOTH_ESSENTIAL));
    assert.match(after(live(proxy(0), running("app")), exited(proxy(0), app(0))), /^failure: .*proxy ended first/);
    assert.match(after(live(running("proxy"), app(0)), exited(proxy(2), app(0))), SUCCESS);
    assert.match(after(live(proxy(2), app(0)), exited(proxy(2), app(0))), /^failure/);
  });

  it("is failure for any essential sidecar's end when nothing else can have stopped the task", () => {
    assert.match(judge(exited(proxy(0), app(0)), ONLY_PROXY_ESSENTIAL), /^failure: .*proxy exited with code 0/);
    assert.match(judge(stopped("UserInitiated", STOPPED_WHEN_DONE, proxy(0), app(0)), ONLY_PROXY_ESSENTIAL), SUCCESS);
  });
});

describe("the verdict on a task whose container depends on another", () => {
  const UNRESOLVED = "CannotStartContainerError: dependency graph: failed to resolve container ordering dependency";
  const setup = (exitCode?: number, reason?: string) => ended("setup", exitCode, reason);
  const pending = (it: Container): Task => ({
    lastStatus: "PENDING",
    containers: [it, { name: "app", lastStatus: "PENDING" }],
  });
  // prettier-ignore
  const cases: [string, ContainerCondition, Task, RegExp][] = [
    ["is failure while the task is PENDING", "SUCCESS", pending(setup(2)), /^failure: .*setup, which exited with code 2$/],
    ["is that when the agent gives app a code", "SUCCESS", stopped("TaskFailedToStart", undefined, setup(2), app(143, UNRESOLVED)), /^failure: .*setup/],
    ["is the same after we have stopped it", "SUCCESS", stopped("UserInitiated", STOPPED_FOR_DEPENDENCY, setup(2), app()), /^failure: .*setup, which/],
    ["is failure if app started just as we stopped it", "HEALTHY", stopped("UserInitiated", STOPPED_FOR_DEPENDENCY, setup(137), app(0)), /^failure: it was stopped early/],
    ["is failure when the other cannot start", "START", pending(setup(undefined, "CannotPullContainerError: not found")), /^failure: .*setup, which did not start: CannotPull/],
    ["is retry when that may pass", "SUCCESS", pending(setup(undefined, PULL_TIMEOUT)), /^retry: .*setup/],
    ["is open while the other runs", "SUCCESS", pending(running("setup")), /^open$/],
    ["is open while the other is unhealthy", "HEALTHY", pending({ ...running("setup"), healthStatus: "UNHEALTHY" }), /^open$/],
    ["is open until the other has its code", "SUCCESS", pending(setup()), /^open$/],
    ["is open once the other has succeeded", "SUCCESS", pending(setup(0)), /^open$/],
    ["is open for any code where COMPLETE is enough", "COMPLETE", pending(setup(2)), /^open$/],
    ["is open when the other turns unhealthy after app has started", "HEALTHY", live({ ...running("setup"), healthStatus: "UNHEALTHY" }, running("app")), /^open$/],
    ["is success when the other is killed at shutdown", "HEALTHY", exited(setup(137), app(0)), /^success$/],
    ["does not blame the other for a stop by hand", "SUCCESS", stopped("UserInitiated", "Task stopped by user", setup(143), app()), /^failure: it was stopped early/],
    ["or for our timeout", "SUCCESS", stopped("UserInitiated", STOPPED_AT_TIMEOUT, setup(143), app()), /^failure: it timed out/],
    ["or for app's own image", "HEALTHY", stopped("TaskFailedToStart", undefined, setup(137), app(undefined, "CannotPullContainerError: not found")), /^failure: it did not start: CannotPull/],
  ];
  for (const [rule, condition, task, verdict] of cases) {
    const roles = {
      container: "app",
      essential: ["app"],
      dependencies: [{ dependent: "app", name: "setup", condition }],
    };
    it(rule, () => assert.match(judge(task, roles), verdict));
  }
});

describe("our reason to stop a task", () => {
  const early = { overdue: false, endedForMs: 0 };
  const late = { overdue: true, endedForMs: 60_000 };
  // prettier-ignore
  const cases: [string, Parameters<typeof stopReasonOf>, string | undefined][] = [
    ["is none while it runs in time", [live(running("app")), BOTH_ESSENTIAL, early], undefined],
    ["is the timeout once that has passed", [live(running("app")), BOTH_ESSENTIAL, late], STOPPED_AT_TIMEOUT],
    ["is tidying when nothing else would stop it", [live(app(0), running("proxy")), ONLY_PROXY_ESSENTIAL, early], STOPPED_WHEN_DONE],
    ["is none while ECS is about to give its own", [live(app(0), proxy(1)), ONLY_PROXY_ESSENTIAL, early], undefined],
    ["is tidying, and not the timeout, when ECS never does", [live(app(0)), BOTH_ESSENTIAL, late], STOPPED_WHEN_DONE],
    ["is none when it is being stopped already", [{ ...live(app(0)), desiredStatus: "STOPPED" }, BOTH_ESSENTIAL, late], undefined],
  ];
  for (const [rule, args, reason] of cases) it(rule, () => assert.equal(stopReasonOf(...args), reason));
});
