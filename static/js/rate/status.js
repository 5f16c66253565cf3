// Says whether everything is saved, and if not, why.
const badge = document.querySelector("#save-state");
const trouble = document.querySelector("#trouble");
let everSaved = false;

const count = (ratings) => `${ratings.toLocaleString("en")} rating${ratings === 1 ? "" : "s"}`;

// `failure` is a problem with reading, in the shape of the outbox's trouble.
export function showStatus(outbox, failure, { waiting, refused } = outbox) {
  const problem = outbox.trouble ?? failure;
  everSaved ||= waiting.length > 0;

  const unsaved = refused.length + (outbox.trouble ? waiting.length : 0);
  const [state, kind, text] = unsaved
    ? ["unsaved", "warning", `${count(unsaved)} not saved`]
    : waiting.length
      ? ["saving", "info", "Saving…"]
      : ["saved", "success", "All saved"];
  Object.assign(badge, { className: `badge ${kind}`, textContent: text, hidden: !everSaved && !unsaved });
  badge.dataset.state = state;

  trouble.hidden = !problem;
  if (problem) {
    const kept = waiting.length ? ` Your ${count(waiting.length)} will be kept on this device, and sent as soon as possible.` : "";
    trouble.querySelector("span span").textContent = problem.text + kept;
    trouble.querySelector("a").hidden = !problem.signIn;
  }
}
