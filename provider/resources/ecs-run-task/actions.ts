/** The IAM actions of a run, in groups that a policy can narrow in the same way. */
export const TASK_ACTIONS = {
  readDefinition: ["ecs:DescribeTaskDefinition"],
  start: ["ecs:RunTask"],
  list: ["ecs:ListTasks"],
  watch: ["ecs:DescribeTasks", "ecs:StopTask"],
  tag: ["ecs:TagResource"],
  readLog: ["logs:GetLogEvents"],
};
