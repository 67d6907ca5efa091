import assert from "node:assert/strict";
import { fetchStayingLists, serveStayingList, type StayingList } from "../../../provider/pulumi/protocol";
import { jobsOf } from "../../../sdk/core/deployment-jobs";
import { startDeadEnd, type LoopbackServer } from "../../support/loopback";

describe("the lists of the jobs that stay", () => {
  let engines: LoopbackServer[];
  const addressOf = (at: number) => new URL(engines[at]!.url).host;
  beforeEach(async () => (engines = await Promise.all([startDeadEnd(), startDeadEnd()])));
  afterEach(() => Promise.all(engines.map((it) => it.close())));

  it("come from each program of the deployment as they are now, and from no other deployment", async () => {
    const lists: StayingList[] = [{ jobs: [] }, { jobs: [] }];
    for (const list of lists) await serveStayingList(addressOf(0), list, { async progress() {}, close() {} });
    lists[0]!.jobs.push({ type: "ECSRunTask", component: "urn" });
    lists[1]!.hasFailure = true;
    assert.deepEqual(await fetchStayingLists(addressOf(0)), lists);
    assert.deepEqual(await fetchStayingLists(addressOf(1)), []);
  });

  it("hold a failure back until the job whose turn it is has begun, and let no other have a turn", async () => {
    const [jobs, order] = [jobsOf(addressOf(0)), [] as string[]];
    await jobs.served;
    const turns = ["a", "b", "c"].map((id) => jobs.awaitTurn(id).then(() => order.push(`${id}'s turn`)));
    await fetchStayingLists(addressOf(0), { begins: "a" });
    await turns[1];
    const failure = fetchStayingLists(addressOf(0), { fails: "a" }).then(() => order.push("a fails"));
    await fetchStayingLists(addressOf(0));
    order.push("b begins");
    await Promise.all([fetchStayingLists(addressOf(0), { begins: "b" }), failure]);
    jobs.endTurn("a");
    await turns[2];
    assert.deepEqual(order, ["a's turn", "b's turn", "b begins", "a fails", "c's turn"]);
  });
});
